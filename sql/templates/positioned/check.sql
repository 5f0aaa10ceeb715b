{%- import "positioned/queries.sql" as lists -%}
SELECT {{ group.described("f") }} AS group, f.problem
FROM (
    {% filter indent(4) %}{{ lists::faults() }}{% endfilter %}
) f
ORDER BY {{ group.slots_of("f") }}
