{%- import "shared.sql" as shared -%}
{#- Runs of SQL and PL/pgSQL that several functions share. -#}

{%- match self -%}

{#- For a function that compares times with and without a zone, or spells a key. It may get one row or a million. -#}
{%- when Self::Settings -%}
{{ shared::as_owner() }}
{{ shared::by_index() }} SET row_security = off SET plan_cache_mode = force_custom_plan
{{ Steps::Formats }}

{%- when Self::Formats -%}
SET timezone = 'UTC' SET datestyle = ISO SET intervalstyle = postgres SET extra_float_digits = 2 SET bytea_output = hex

{#- Locks the lists or trees of the rows `t` that `from` gives. -#}
{%- when Self::Lock(neighbour, from) -%}
PERFORM {{ neighbour.names.qualified("lock") }}(
    ROW({{ neighbour.group.slots_of("s") }}, NULL)::{{ neighbour.names.qualified("locks") }})
FROM (SELECT DISTINCT {{ neighbour.group.aliased("t") }} FROM {{ from }} ORDER BY {{ neighbour.group.slots() }}) s;

{#- Keeps the parents of the kept `rows` from being marked until this transaction ends. -#}
{%- when Self::LockParents(unit, relation, rows) -%}
{%- let parents -%}
(SELECT DISTINCT {{ relation.referring.aliased("t") }} FROM {{ rows }} t WHERE t.{{ unit.mark }} IS NULL) k
JOIN {{ relation.table() }} p ON {{ relation.referenced.looked_up("p", "k") }}
{%- endlet -%}
IF {{ shared::has_old_snapshot() }} THEN
    -- The weaker lock would not notice that the parent has changed since the snapshot.
    PERFORM FROM {{ parents }} FOR SHARE OF p;
ELSE
    PERFORM FROM {{ parents }} FOR KEY SHARE OF p;
END IF;

{#- Fails if one of `rows` is kept, and its parent is marked. Uses `example`. -#}
{%- when Self::Admit(unit, relation, rows) -%}
{%- if relation.tree.is_none() -%}
{{ Steps::LockParents(unit, relation, rows) }}
{%- else if let Some(tree) = unit.tree -%}
{{ Steps::Lock(tree, &(rows ~ " t")) }}
{%- endif %}
SELECT {{ unit.key.described_in("t") }} AS child, {{ relation.referenced.described_in("p") }} AS parent INTO example
FROM {{ rows }} t, LATERAL (
    SELECT {{ relation.referenced.of("p") }} FROM {{ relation.table() }} p
    WHERE {{ relation.joins("t", "p") }} AND p.{{ relation.mark }} IS NOT NULL OFFSET 0) p
-- Another trigger may have marked it since.
WHERE t.{{ unit.mark }} IS NULL AND EXISTS (
    SELECT FROM {{ unit.table }} n WHERE ({{ unit.key.of("n") }}) = ({{ unit.key.of("t") }})
      AND n.{{ unit.mark }} IS NULL AND {{ relation.joins("n", "p") }} OFFSET 0)
LIMIT 1;
IF FOUND THEN
    {{ DeletedParent.raise() }} || format(
        'row (%s) of %s would be kept, but its parent (%s) in %s is deleted; bring that back first, or choose another',
        example.child, {{ unit.table.label() }}, example.parent, {{ relation.table().label() }});
END IF;

{#- How the table of followers names a row. As text, its key outlasts most changes of type. -#}
{%- when Self::Entry(unit, row) -%}
jsonb_build_array({% for column in unit.key.iter() %}{% if !loop.first %}, {% endif -%}
    {{ row }}.{{ column }}::text{% endfor %})

{#- Notes where the rows `t` that `from` gives stand in their lists. -#}
{%- when Self::Remember(unit, from) -%}
INSERT INTO {{ unit.followers }} (key, positions)
SELECT DISTINCT ON (1) {{ Steps::Entry(unit, "t") }}, jsonb_build_object(
{%- for list in unit.lists %}{% if !loop.first %}, {% endif %}{{ list.place.literal() }}, t.{{ list.place }}
{%- endfor %})
FROM {{ from }}
ON CONFLICT (key) DO UPDATE SET positions = excluded.positions

{#- Where `row` stood in this list, if that was noted. -#}
{%- when Self::Recall(unit, list, row) -%}
(
{%- if unit.lists.len() == 1 %}
    -- The column may have been renamed.
    SELECT coalesce(f.positions -> {{ list.place.literal() }}, jsonb_path_query_first(f.positions, '$.*')) #>> '{}'
{%- else %}
    SELECT f.positions ->> {{ list.place.literal() }}
{%- endif %}
    FROM {{ unit.followers }} f WHERE f.key = {{ Steps::Entry(unit, row) }})::bigint

{#- Row `t` has the time that its parent had before `change`, and went with it if that is one. -#}
{%- when Self::Follows(unit, relation, change) -%}
{{ relation.is_under("t", change) }} AND t.{{ unit.mark }} IS NOT DISTINCT FROM {{ change }}.was
  AND ({{ change }}.was IS NULL OR NOT EXISTS (
      SELECT FROM {{ unit.followers }} f
      WHERE f.key = {{ Steps::Entry(unit, "t") }} AND '{{ relation.name }}' = ANY (f.apart) OFFSET 0))

{#- These values are the key of one of `changes`. -#}
{%- when Self::IsChanged(relation, values) -%}
(({{ values }}) IN (SELECT {{ relation.referenced.slots_of("x") }} FROM unnest(changes) x)) IS TRUE

{#- Under `force`, only writes between these two place their rows. The first is part of a DECLARE. -#}
{%- when Self::BeginPlacing(unit) -%}
{%- for names in unit.forced %}
outer_placing_{{ loop.index }} text := {{ names.placement().0.raw() }};
placing_{{ loop.index }} text := {{ names.placement().begin() }};
{%- endfor -%}

{%- when Self::EndPlacing(unit) -%}
{%- for names in unit.forced %}
PERFORM {{ names.placement().0.put("outer_placing_" ~ loop.index) }};
{%- endfor -%}

{%- endmatch -%}
