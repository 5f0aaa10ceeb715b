{#- The lists that break the invariant, with what is wrong. -#}
{%- macro faults() -%}
SELECT {{ group.slots_of("s") }}, concat_ws(', ',
    CASE WHEN s.numbered < s.members THEN s.members - s.numbered || ' without a position' END,
    CASE WHEN s.different < s.numbered THEN s.numbered - s.different || ' duplicated' END,
    CASE WHEN s.low <> {{ start }} OR s.high NOT IN (s.different + {{ start - 1 }}, s.members + {{ start - 1 }})
        THEN format('positions run from %s to %s instead of {{ start }} to %s', s.low, s.high, s.members + {{ start - 1 }}) END,
    CASE WHEN s.skipped > 0 THEN s.skipped || ' skipped but with a position' END) AS problem
FROM (
    SELECT {{ group.slots_of("r") }},
        count(*) FILTER (WHERE NOT r.skipped) AS members,
        count(r.position) FILTER (WHERE NOT r.skipped) AS numbered,
        count(DISTINCT r.position) FILTER (WHERE NOT r.skipped) AS different,
        min(r.position) FILTER (WHERE NOT r.skipped) AS low,
        max(r.position) FILTER (WHERE NOT r.skipped) AS high,
        count(r.position) FILTER (WHERE r.skipped) AS skipped
    FROM (SELECT {{ group.aliased("t") }}, t.{{ position }} AS position, {{ self.skipped("t") }} AS skipped
          FROM {{ table }} t) r
    GROUP BY {{ group.slots_of("r") }}
) s
WHERE s.different < s.members OR s.low <> {{ start }} OR s.high <> s.members + {{ start - 1 }} OR s.skipped > 0
{%- endmacro -%}

{#- The rows of a transition table, numbered in their order. -#}
{%- macro versions(rows) -%}
SELECT row_number() OVER () AS place, {{ group.aliased("r") }}, {{ key.aliased("r") }},
    r.{{ position }} AS position, {{ self.stray("r") }} AS stray, {{ self.concerned("r") }} AS concerned
FROM {{ rows }} r
{%- endmacro -%}
