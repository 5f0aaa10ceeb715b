{%- match self -%}

{#- The lists that break the invariant, with what is wrong. -#}
{%- when Self::Faults(unit, table) -%}
SELECT {{ unit.group.slots_of("s") }}, concat_ws(', ',
    CASE WHEN s.numbered < s.members THEN s.members - s.numbered || ' without a position' END,
    CASE WHEN s.different < s.numbered THEN s.numbered - s.different || ' duplicated' END,
    CASE WHEN s.low <> {{ unit.start }}
        OR s.high NOT IN (s.different + {{ unit.start - 1 }}, s.members + {{ unit.start - 1 }})
        THEN format('positions run from %s to %s instead of {{ unit.start }} to %s', s.low, s.high,
            s.members + {{ unit.start - 1 }}) END,
    CASE WHEN s.skipped > 0 THEN s.skipped || ' skipped but with a position' END) AS problem
FROM (
    {{ Query::Census(unit, table) }}
) s
WHERE s.different < s.members OR s.low <> {{ unit.start }} OR s.high <> s.members + {{ unit.start - 1 }}
    OR s.skipped > 0

{#- What each list holds. -#}
{%- when Self::Census(unit, table) -%}
SELECT {{ unit.group.slots_of("r") }},
    count(*) FILTER (WHERE NOT r.skipped) AS members,
    count(r.position) FILTER (WHERE NOT r.skipped) AS numbered,
    count(DISTINCT r.position) FILTER (WHERE NOT r.skipped) AS different,
    min(r.position) FILTER (WHERE NOT r.skipped) AS low,
    max(r.position) FILTER (WHERE NOT r.skipped) AS high,
    count(r.position) FILTER (WHERE r.skipped) AS skipped
FROM (SELECT {{ unit.group.aliased("t") }}, t.{{ unit.position }} AS position, {{ unit.skipped("t") }} AS skipped
      FROM {{ table }} t) r
GROUP BY {{ unit.group.slots_of("r") }}

{#- The rows of a transition table, numbered in their order. -#}
{%- when Self::Versions(unit, rows) -%}
SELECT row_number() OVER () AS place, {{ unit.group.aliased("r") }}, {{ unit.key.aliased("r") }},
    r.{{ unit.position }} AS position, {{ unit.stray("r") }} AS stray, {{ unit.concerned("r") }} AS concerned
FROM {{ rows }} r

{#- The default of the position `a`, of type `y`, if that is a constant below the first position. A default names
    no column, so it can be spelt without a lock on its table. -#}
{%- when Self::Blank(unit) -%}
(SELECT constant[1]::bigint
 FROM regexp_match(regexp_replace(pg_get_expr(coalesce(
     (SELECT d.adbin FROM pg_attrdef d WHERE d.adrelid = a.attrelid AND d.adnum = a.attnum), y.typdefaultbin), 0),
     '::[a-z]+|[()'' ]', '', 'g'), '^(-?[0-9]{1,18})([.]0*)?$') constant
 WHERE constant[1]::bigint < {{ unit.start }})

{%- endmatch -%}
