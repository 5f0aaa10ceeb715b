{%- import "unit/writes.sql" as writes -%}
{#- Runs of PL/pgSQL that several functions share. Each says which variables it uses. -#}

{#- Moves the rows between `source` and `target` in `list`, except `own`, one step towards `source`. -#}
{%- macro step_aside() -%}
{%- for pattern in patterns -%}
{% if loop.first %}IF{% else %}ELSIF{% endif %} {{ pattern.describes("list") }} THEN
    UPDATE {{ table }} t SET {{ position }} = t.{{ position }} + CASE WHEN target < source THEN 1 ELSE -1 END
    WHERE {{ pattern.finds("t", "list") }} AND t.{{ position }} BETWEEN least(source, target) AND greatest(source, target)
      AND ({{ key.of("t") }}, t.{{ position }}) <> ({{ key.slots_of("own") }}, own.position);
{% endfor -%}
END IF;
GET DIAGNOSTICS shifted = ROW_COUNT;
{%- endmacro -%}

{#- Reads into `last` the highest position in `list` among the rows that meet the condition. -#}
{%- macro probe(condition) -%}
{%- for pattern in patterns -%}
{% if loop.first %}IF{% else %}ELSIF{% endif %} {{ pattern.describes("list") }} THEN
    SELECT t.{{ position }} INTO last FROM {{ table }} t
    WHERE {{ pattern.finds("t", "list") }} AND t.{{ position }} {{ condition }}
    ORDER BY {{ index.descending("t") }} LIMIT 1;
{% endfor -%}
END IF;
{%- endmacro -%}

{#- How `ends` names a list. Among several rows a clash only spoils a guess. A lone insert trusts
    its entry, which is then the only one that was stored. -#}
{%- macro label(operation, list) -%}
'{{ operation }}' || to_hex(CASE WHEN {{ self.object("is_hashable") }}(NULL) THEN hash_record({{ list }})
        ELSE hashtext({{ list }}::text) END) || '='
{%- endmacro -%}

{#- Looks the list of NEW up in `ends` under `label`, claiming it the first time. Sets `entry`. -#}
{%- macro recall_end() -%}
entry := split_part(split_part(ends, label, 2), ';', 1);
IF entry = '' THEN
    entry := {{ self.object("claim") }}({{ self.group_of("NEW") }}){% if new_at_start %} || ',{{ start - 1 }}'{% endif %};
    ends := concat(CASE WHEN octet_length(ends) < 6000 THEN ends END, label, entry, ';');
END IF;
{%- if new_at_start %}
front := split_part(entry, ',', 2);
{%- endif %}
{%- endmacro -%}

{#- Notes what the writer of NEW meant. The note before it moves on to the log. Uses `noted`. -#}
{%- macro note(kind, wanted) -%}
IF {{ self.get("note") }} <> '' THEN
    unused := {{ self.object("log_note") }}();
END IF;
noted := ROW(0, {{ kind }}, 0, NULL, {{ group.of("NEW") }}, {{ key.of("NEW") }}, {{ position.of("NEW") }}, {{ wanted }}, NULL);
{{ writes::write_note("noted") }}
{%- endmacro -%}

{#- Sets `batch` and `first_step` for a run of log entries. -#}
{%- macro begin_entries() -%}
batch := {{ writes::batch() }};
first_step := coalesce(nullif({{ self.get("step") }}, '')::bigint, 0) + (1::bigint << 32);
unused := {{ self.set("step", "first_step::text") }};
{%- endmacro -%}
