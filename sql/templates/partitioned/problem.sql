{%- import "unit/require.sql" as require -%}
coalesce(
    {% filter indent(4) %}{{ require::incomparable(key.names()) }}{% endfilter %},
    {% filter indent(4) %}{{ require::not_a_key(key) }}{% endfilter %},
    {% filter indent(4) %}{{ require::foreign_partition(table) }}{% endfilter %})
