{%- import "numbers.sql" as number -%}
{#- Runs of PL/pgSQL that several functions share. Each says which variables it uses. -#}

{%- match self -%}

{#- Moves the rows between `source` and `target` in `list`, except `own`, one step towards `source`. Uses
    `shifted`. -#}
{%- when Self::StepAside(unit) -%}
{%- for pattern in unit.patterns -%}
{% if loop.first %}IF{% else %}ELSIF{% endif %} {{ pattern.describes("list") }} THEN
    UPDATE {{ unit.table }} t SET {{ unit.position }} = t.{{ unit.position }}
        + CASE WHEN target < source THEN 1 ELSE -1 END
    WHERE {{ pattern.finds("t", "list") }}
        AND t.{{ unit.position }} BETWEEN least(source, target) AND greatest(source, target)
      AND ({{ unit.key.of("t") }}, t.{{ unit.position }}) <> ({{ unit.key.slots_of("own") }}, own.position);
{% endfor -%}
END IF;
GET DIAGNOSTICS shifted = ROW_COUNT;

{#- Reads into `last` the highest position in `list`. If `is_bounded`, it is below `bound`, and not that of
    `own`. -#}
{%- when Self::Probe(unit, is_bounded) -%}
{%- for pattern in unit.patterns -%}
{% if loop.first %}IF{% else %}ELSIF{% endif %} {{ pattern.describes("list") }} THEN
    SELECT t.{{ unit.position }} INTO last FROM {{ unit.table }} t
    WHERE {{ pattern.finds("t", "list") }} AND t.{{ unit.position }}
    {%- if is_bounded %} < bound
      AND ({{ unit.key.of("t") }}, t.{{ unit.position }})
          IS DISTINCT FROM ({{ unit.key.slots_of("own") }}, own.position)
    {%- else %} IS NOT NULL{% endif %}
    ORDER BY {{ unit.index.descending("t") }} LIMIT 1;
{% endfor -%}
END IF;

{#- How `ends` names a list. Among several rows a clash only spoils a guess. A lone insert trusts its entry,
    which is then the only one that was stored. -#}
{%- when Self::Label(unit, operation, list) -%}
'{{ operation }}' || to_hex(CASE WHEN {{ unit.qualified("is_hashable") }}(NULL) THEN hash_record({{ list }})
        ELSE hashtext({{ list }}::text) END) || '='

{#- Looks the list of NEW up in `ends` under `label`, claiming it the first time. Sets `entry`. Uses
    `front`. -#}
{%- when Self::RecallEnd(unit) -%}
entry := split_part(split_part(ends, label, 2), ';', 1);
IF entry = '' THEN
    entry := {{ unit.qualified("claim") }}({{ unit.group_of("NEW") }}, ends ^@ ';')
        {%- if unit.new_at_start %} || ',{{ unit.start - 1 }}'{% endif %};
    -- Once there are too many lists to remember, which the `;` in front marks, only the latest is.
    ends := concat(CASE WHEN ends ^@ ';' OR octet_length(ends) > {{ number::longest_ends() }} THEN ';' ELSE ends END,
        label, entry, ';');
END IF;
{%- if unit.new_at_start %}
front := split_part(entry, ',', 2);
{%- endif %}

{#- Notes what the writer of NEW meant. The note before it moves on to the log. Uses `noted`, `unused` and
    `statement_id`. -#}
{%- when Self::Note(unit, kind, wanted) -%}
IF {{ unit.hint("note").get() }} <> '' THEN
    unused := {{ unit.qualified("log_note") }}();
END IF;
noted := ROW(0, {{ kind }}, 0, NULL, {{ unit.group.of("NEW") }}, {{ unit.key.of("NEW") }},
    {{ unit.position.of("NEW") }}, {{ wanted }}, NULL);
{{ Writes::WriteNote(unit, "noted") }}

{#- Sets `batch` and `first_step` for a run of log entries. Uses `unused` and `statement_id`. -#}
{%- when Self::BeginEntries(unit) -%}
batch := {{ Writes::Batch(unit) }};
first_step := coalesce(nullif({{ unit.hint("step").get() }}, '')::bigint, 0)
    + (1::bigint << {{ number::list_write_bit() }});
unused := {{ unit.hint("step").set("first_step::text") }};

{%- when Self::CreateDiscardTrigger(unit) -%}
{%- if unit.force -%}
CREATE OR REPLACE TRIGGER "{{ unit.last_trigger("discard") }}"
BEFORE UPDATE OF {{ unit.position }} ON {{ unit.table }}
FOR EACH ROW WHEN (({{ shift::is_hinted_in_clause() }}) IS NOT TRUE
    AND OLD.{{ unit.position }} IS DISTINCT FROM NEW.{{ unit.position }})
EXECUTE FUNCTION {{ unit.qualified("discard") }}();

{% endif -%}

{%- endmatch -%}
