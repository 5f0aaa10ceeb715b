{%- import "shared.sql" as shared -%}
{%- import "unit/writes.sql" as writes -%}
{#- Runs of PL/pgSQL that several functions share. Each says which variables it uses. -#}

{#- Reads into `last` the highest key in `tree` among the rows that meet the condition, or 0. -#}
{%- macro probe(condition) -%}
{%- for pattern in patterns -%}
{% if loop.first %}IF{% else %}ELSIF{% endif %} {{ pattern.describes("tree") }} THEN
    SELECT t.{{ right }} INTO last FROM {{ table }} t
    WHERE {{ pattern.finds("t", "tree") }} AND t.{{ right }} < {{ PENDING_LEFT }}{{ condition }}
    ORDER BY {{ indexes[1].descending("t") }} LIMIT 1;
{% endfor -%}
END IF;
last := coalesce(last, 0);
{%- endmacro -%}

{#- The rows that this trigger sees were written by one of our functions. -#}
{%- macro ours() -%}
{{ self.get("ours") }} = pg_trigger_depth()::text
{%- endmacro -%}

{#- The opposite, for a trigger's condition. -#}
{%- macro not_ours() -%}
({{ names.hint("ours").raw() }} = {{ crate::hint::STATEMENT_ID }} || (pg_trigger_depth() + 1)::text) IS NOT TRUE
{%- endmacro -%}

{%- macro declare_ours() -%}
outer_ours text := {{ names.hint("ours").raw() }};
{%- endmacro -%}

{%- macro begin_ours() -%}
unused := {{ self.set("ours", "(pg_trigger_depth() + 1)::text") }};
{%- endmacro -%}

{%- macro end_ours() -%}
unused := {{ names.hint("ours").put("outer_ours") }};
{%- endmacro -%}

{%- macro read_note() -%}
nullif({{ self.get("note") }}, '')::{{ log }}
{%- endmacro -%}

{#- The row of this note was inserted with both keys, as they were in some other tree. -#}
{%- macro is_copy(note) -%}
{{ note }}.kind = 'inserted' AND {{ note }}.asked > 0 AND {{ note }}.asked < {{ note }}.old_right
{%- endmacro -%}

{#- Gives NEW the parent, keys and level of `own`. An equal parent keeps its spelling. -#}
{%- macro adopt_note() -%}
IF {{ parent.of("NEW") }} IS DISTINCT FROM {{ self.stored_parent("own.parent") }} THEN
    {{ parent.assign(self.stored_parent("own.parent")) }}
END IF;
{{ left.assign("own.left_key") }}
{{ right.assign("own.right_key") }}
{%- if let Some(level) = level %}
{{ level.assign("own.level") }}
{%- endif %}
{%- endmacro -%}

{%- macro refuse_placing() -%}
{{ shared::raise(TriggerError::KeptSorted) }} || format(
    'row %s of %s cannot be placed by its left key, because siblings are sorted by %s; set its parent instead',
    {{ id.of("NEW") }}, {{ table.label() }}, {{ order.list_literal() }});
{%- endmacro -%}

{#- Sets `batch` and `first_step`. A trigger's writes end before the write that caused them, yet
    come after it: hence the depth. -#}
{%- macro begin_entries() -%}
batch := {{ writes::batch() }};
first_step := coalesce(nullif({{ self.get("steps") }}, '')::bigint, 0) + 1;
unused := {{ self.set("steps", "first_step::text") }};
first_step := (least(pg_trigger_depth(), 127)::bigint << 56) + (first_step << 28);
{%- endmacro -%}

{#- During a pause, the log only says which trees to lock. Uses `batch`. -#}
{%- macro log_trees(rows) -%}
INSERT INTO {{ log }} (batch, kind, {{ group.slots() }})
SELECT DISTINCT batch, 'damaged', {{ group.of("r") }} FROM {{ rows }} r;
{%- endmacro -%}

{#- The rows of `old_rows` that were deleted, and whose key has not been used again. -#}
{%- macro gone() -%}
SELECT o.{{ id }} AS key_1, {{ self.parent_of("o") }} AS parent FROM old_rows o
WHERE NOT EXISTS (SELECT FROM {{ table }} t WHERE t.{{ id }} = ANY (ARRAY[o.{{ id }}]))
{%- endmacro -%}

{#- The parent of `t`, in the type of the log's column. -#}
{%- macro mirrored_parent() -%}
{% if zero_is_root %}CASE WHEN t.{{ parent }} <> 0 THEN t.{{ parent }} END{% else %}coalesce(t.{{ parent }}, NULL){% endif %}
{%- endmacro -%}

{#- For lookups by key or parent. On a table that it believes empty, the planner would as soon read
    a whole index for each row. -#}
{%- macro by_lookup() -%}
{{ shared::by_index() }} SET enable_indexonlyscan = off
{%- endmacro -%}

{#- The key and tree of each child of `node`. With OFFSET the planner cannot start from the table,
    which it would if it believed that empty. -#}
{%- macro children(node) -%}
LATERAL (
    SELECT t.{{ id }} AS key_1, {{ self.group_of("t") }} AS tree FROM {{ table }} t
    WHERE t.{{ parent }} = {{ self.as_parent(node) }} AND NOT {{ self.is_adrift("t") }} OFFSET 0)
{%- endmacro -%}

{#- Has `verify` look at the row `own`, for which no place was found. -#}
{%- macro doubt() -%}
unused := {{ self.set("doubt", "own.key_1::text") }};
{%- endmacro -%}
