{%- import "nested_set/queries.sql" as trees -%}
SELECT {{ group.described("f") }} AS group, f.problem
FROM (
    {% filter indent(4) %}{{ trees::faults() }}{% endfilter %}
) f
ORDER BY {{ group.slots_of("f") }}
