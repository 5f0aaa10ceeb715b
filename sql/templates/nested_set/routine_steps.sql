{#- Runs of PL/pgSQL that a tree's routine has more than once. -#}

{%- match self -%}

{#- Fills in where the node stands whose key is in `node`. -#}
{%- when Self::Read(unit, node) -%}
SELECT {{ unit.group.of("t") }}, {{ unit.parent_of("t") }}, t.{{ unit.left }}, t.{{ unit.right }}
INTO {{ unit.group.slots_of(node) }}, {{ node }}.parent, {{ node }}.left_key, {{ node }}.right_key
FROM {{ unit.table }} t WHERE t.{{ unit.id }} = {{ node }}.key_1;
IF NOT FOUND THEN
    {{ Helpers::RefuseGone(unit, node) }}
END IF;

{#- Sets `goal.asked` to the point before the sibling with the index `number`, or else behind the last. `own` is
    not among the `siblings`. -#}
{%- when Self::Nth(unit, siblings) -%}
goal.asked := coalesce(
    (SELECT t.{{ unit.left }} FROM {{ unit.table }} t
     WHERE {{ siblings }} AND t.{{ unit.id }} IS DISTINCT FROM own.key_1
{%- if let Some(mark) = unit.soft_delete %} AND t.{{ mark }} IS NULL{% endif %}
     ORDER BY {{ unit.by_parent.of("t") }} OFFSET least(greatest(number, 0), {{ unit.pending_left }}) LIMIT 1),
    (SELECT t.{{ unit.right }}::bigint + 1 FROM {{ unit.table }} t
     WHERE {{ siblings }} AND t.{{ unit.id }} IS DISTINCT FROM own.key_1
     ORDER BY {{ unit.by_parent.descending("t") }} LIMIT 1));

{%- endmatch -%}
