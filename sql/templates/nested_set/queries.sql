{%- match self -%}

{#- The trees that break the invariant, with what is wrong. It needs no join and no recursion: in each
    family, the parent's left key, the children's keys and the parent's right key must follow each other,
    and unless they are sparse, without a gap. A cycle cannot do that. -#}
{%- when Self::Faults(unit, table) -%}
SELECT {{ unit.group.slots_of("s") }}, concat_ws(', ',
    nullif(count(*) FILTER (WHERE s.orphan), 0) || ' with a parent that is not in the tree',
    nullif(count(DISTINCT s.key_1) FILTER (WHERE s.misnumbered), 0) || ' with wrong keys',
    nullif(count(*) FILTER (WHERE s.mislevelled), 0) || ' at the wrong level',
    nullif(count(*) FILTER (WHERE s.unsorted), 0) || ' out of order'
{%- if let Some(max_depth) = unit.max_depth %},
    CASE WHEN NOT bool_or(s.misnumbered) THEN
        nullif(count(*) FILTER (WHERE s.is_too_deep), 0) || ' below level {{ max_depth }}' END
{%- endif %}) AS problem
FROM (
    SELECT {{ unit.group.slots_of("f") }}, f.key_1,
        f.part = 'child' AND f.family IS NOT NULL AND first_value(f.part) OVER family = 'child' AS orphan,
{%- if unit.sparse %}
        f.part <> 'before' AND (f.opens > lag(f.closes, 1, 0::numeric) OVER family
            AND f.closes < {{ unit.pending_right / 2 }}) IS NOT TRUE AS misnumbered,
{%- else %}
        f.part <> 'before' AND (f.opens - 1 = lag(f.closes, 1, 0::numeric) OVER family) IS NOT TRUE AS misnumbered,
{%- endif %}
{%- if let Some(max_depth) = unit.max_depth %}
        -- Where the keys are sound, a node's level is the number of others that have opened and not closed.
        f.part = 'before' AND sum(CASE f.part WHEN 'before' THEN 1 WHEN 'end' THEN -1 END)
            OVER (PARTITION BY {{ unit.group.slots_of("f") }} ORDER BY f.opens) - 1 > {{ max_depth }} AS is_too_deep,
{%- endif %}
{%- if unit.level.is_some() %}
        f.part = 'child' AND f.level IS DISTINCT FROM
            CASE WHEN f.family IS NULL THEN 0 ELSE first_value(f.level) OVER family END AS mislevelled,
{%- else %}
        false AS mislevelled,
{%- endif %}
{%- if unit.sorted %}
        f.part = 'child' AND lag(f.part) OVER family = 'child' AND f.rank < lag(f.rank) OVER family AS unsorted
{%- else %}
        false AS unsorted
{%- endif %}
    FROM (
        SELECT {{ unit.group.slots_of("n") }}, n.key_1, n.rank, v.*
        FROM (SELECT {{ unit.group.aliased("t") }}, t.{{ unit.id }} AS key_1, {{ unit.parent_of("t") }} AS parent,
                  t.{{ unit.left }}::numeric AS left_key, t.{{ unit.right }}::numeric AS right_key,
                      {{ unit.level_of("t") }}::numeric AS level,
                  {% if unit.sorted %}rank() OVER (ORDER BY {{ unit.order.of("t") }}){% else %}0{% endif %} AS rank
              FROM {{ table }} t) n,
            LATERAL (VALUES ('before', n.key_1, n.left_key, n.left_key, n.level + 1),
                            ('child', n.parent, n.left_key, n.right_key, n.level),
                            ('end', n.key_1, n.right_key, n.right_key, NULL)) v (part, family, opens, closes, level)
    ) f
    WINDOW family AS (PARTITION BY {{ unit.group.slots_of("f") }}, f.family ORDER BY f.part COLLATE "C", f.opens)
) s
WHERE s.orphan OR s.misnumbered OR s.mislevelled OR s.unsorted
    {%- if unit.max_depth.is_some() %} OR s.is_too_deep{% endif %}
GROUP BY {{ unit.group.slots_of("s") }}

{#- The argument of `walk` for the CTE `node`, which has `place`, `key_1`, `parent` and `tree`. A FULL JOIN
    is never a nested loop, whatever size the plan was made for. -#}
{%- when Self::ParentPlaces -%}
SELECT array_agg(CASE WHEN c.parent IS NULL THEN 0 WHEN p.tree = c.tree THEN p.place ELSE -1 END
    ORDER BY c.place) FILTER (WHERE c.place IS NOT NULL)
FROM node c FULL JOIN node p ON p.key_1 = c.parent

{#- The rows of a transition table, numbered in their order. -#}
{%- when Self::Versions(unit, rows) -%}
SELECT row_number() OVER () AS place, r.{{ unit.id }} AS key_1, {{ unit.group.aliased("r") }},
    {{ unit.order.columns.aliased("r") }},
    {{ unit.parent_of("r") }} AS parent, r.{{ unit.left }} AS left_key, r.{{ unit.right }} AS right_key,
        {{ unit.level_of("r") }} AS level
FROM {{ rows }} r

{%- endmatch -%}
