{%- import "shared.sql" as shared -%}
{%- import "numbers.sql" as number -%}
{#- Runs of PL/pgSQL that several functions share. Each says which variables it uses. -#}

{%- match self -%}

{#- Reads into `last` the highest key in `tree`, or 0. With `but_own`, the node `own` does not count. -#}
{%- when Self::Probe(unit, but_own) -%}
{%- for pattern in unit.patterns -%}
{% if loop.first %}IF{% else %}ELSIF{% endif %} {{ pattern.describes("tree") }} THEN
    SELECT t.{{ unit.right }} INTO last FROM {{ unit.table }} t
    WHERE {{ pattern.finds("t", "tree") }} AND t.{{ unit.right }} < {{ unit.pending_left }}
    {%- if but_own %} AND t.{{ unit.id }} IS DISTINCT FROM own.key_1{% endif %}
    ORDER BY {{ unit.indexes[1].descending("t") }} LIMIT 1;
{% endfor -%}
END IF;
last := coalesce(last, 0);

{#- The rows that this trigger sees were written by one of our functions. Uses `statement_id`. -#}
{%- when Self::Ours(unit) -%}
{{ unit.hint("ours").get() }} = pg_trigger_depth()::text

{#- The opposite, for a trigger's condition. -#}
{%- when Self::NotOurs(unit) -%}
({{ unit.hint("ours").raw() }} = {{ STATEMENT_ID }} || (pg_trigger_depth() + 1)::text) IS NOT TRUE

{%- when Self::DeclareOurs(unit) -%}
outer_ours text := {{ unit.hint("ours").raw() }};

{#- Uses `unused` and `statement_id`. -#}
{%- when Self::BeginOurs(unit) -%}
unused := {{ unit.hint("ours").set("(pg_trigger_depth() + 1)::text") }};

{#- Uses `outer_ours` and `unused`. -#}
{%- when Self::EndOurs(unit) -%}
unused := {{ unit.hint("ours").put("outer_ours") }};

{#- Uses `statement_id`. -#}
{%- when Self::ReadNote(unit) -%}
nullif({{ unit.hint("note").get() }}, '')::{{ unit.log }}

{#- The row of this note was inserted with both keys, as they were in some other tree. -#}
{%- when Self::IsCopy(note) -%}
{{ note }}.kind = 'inserted' AND {{ note }}.asked > 0 AND {{ note }}.asked < {{ note }}.old_right

{#- Gives NEW the parent, keys and level of `own`. An equal parent keeps its spelling. -#}
{%- when Self::AdoptNote(unit) -%}
IF {{ unit.parent.of("NEW") }} IS DISTINCT FROM {{ unit.stored_parent("own.parent") }} THEN
    {{ unit.parent.assign(unit.stored_parent("own.parent")) }}
END IF;
{{ unit.left.assign("own.left_key") }}
{{ unit.right.assign("own.right_key") }}
{%- if let Some(level) = unit.level %}
{{ level.assign("own.level") }}
{%- endif %}

{%- when Self::RefusePlacing(unit) -%}
{{ KeptSorted.raise() }} || format(
    'row %s of %s cannot be placed by its left key, because siblings are sorted by %s; set its parent instead',
    {{ unit.id.of("NEW") }}, {{ unit.table.label() }}, {{ unit.order.columns.list_literal() }});

{#- For the lone row `own`. -#}
{%- when Self::RequireDepth(unit) -%}
{%- if unit.max_depth.is_some() -%}
PERFORM {{ unit.qualified("require_depth") }}(own);
{% endif -%}

{%- when Self::TooDeep(unit, key, level) -%}
format('row %s of %s would be at level %s, but max_depth is {{ unit.max_depth.unwrap_or_default() }}; '
    'put it, or a node above it, nearer to the root', {{ key }}, {{ unit.table.label() }}, {{ level }})

{#- Sets `batch` and `first_step`. A trigger's writes end before the write that caused them, yet come after
    it: hence the depth. Uses `unused` and `statement_id`. -#}
{%- when Self::BeginEntries(unit) -%}
batch := {{ Writes::Batch(unit) }};
first_step := coalesce(nullif({{ unit.hint("steps").get() }}, '')::bigint, 0) + 1;
unused := {{ unit.hint("steps").set("first_step::text") }};
first_step := (least(pg_trigger_depth(), {{ number::deepest_step() }})::bigint << {{ number::tree_depth_bit() }})
    + (first_step << {{ number::tree_write_bit() }});

{#- During a pause, the log only says which trees to lock. Uses `batch`. -#}
{%- when Self::LogTrees(unit, rows) -%}
INSERT INTO {{ unit.log }} (batch, kind, {{ unit.group.slots() }})
SELECT DISTINCT batch, 'damaged', {{ unit.group.of("r") }} FROM {{ rows }} r;

{#- The rows of `old_rows` that were deleted, and whose key has not been used again. -#}
{%- when Self::Gone(unit) -%}
SELECT o.{{ unit.id }} AS key_1, {{ unit.parent_of("o") }} AS parent FROM old_rows o
WHERE NOT EXISTS (SELECT FROM {{ unit.table }} t WHERE t.{{ unit.id }} = ANY (ARRAY[o.{{ unit.id }}]))

{#- The parent of `t`, in the type of the log's column. -#}
{%- when Self::MirroredParent(unit) -%}
{%- if unit.zero_is_root -%}
CASE WHEN t.{{ unit.parent }} <> 0 THEN t.{{ unit.parent }} END
{%- else -%}
coalesce(t.{{ unit.parent }}, NULL)
{%- endif %}

{#- For lookups by key or parent. On a table that it believes empty, the planner would as soon read a whole
    index for each row. -#}
{%- when Self::ByLookup -%}
{{ shared::by_index() }} SET enable_indexonlyscan = off

{#- The key and tree of each child of `node`. With OFFSET the planner cannot start from the table, which it
    would if it believed that empty. -#}
{%- when Self::Children(unit, node) -%}
LATERAL (
    SELECT t.{{ unit.id }} AS key_1, {{ unit.group_of("t") }} AS tree FROM {{ unit.table }} t
    WHERE t.{{ unit.parent }} = {{ unit.as_parent(node) }} AND NOT {{ unit.is_adrift("t") }} OFFSET 0)

{#- Has `verify` look at the row `own`, for which no place was found. Uses `unused` and `statement_id`. -#}
{%- when Self::Doubt(unit) -%}
unused := {{ unit.hint("doubt").set("own.key_1::text") }};

{#- Row `t` is not `own`, and has a key from `low` to `high`. -#}
{%- when Self::IsPassed(unit) -%}
t.{{ unit.id }} <> own.key_1
  AND (t.{{ unit.left }} BETWEEN low AND high OR t.{{ unit.right }} BETWEEN low AND high)

{#- What `shift` makes of this key of `t`. Uses `own`, `low`, `high`, `distance` and `step`. -#}
{%- when Self::Shifted(column) -%}
t.{{ column }} + CASE WHEN t.{{ column }} BETWEEN own.old_left AND own.old_right THEN distance
    WHEN t.{{ column }} BETWEEN low AND high THEN step ELSE 0 END

{%- endmatch -%}
