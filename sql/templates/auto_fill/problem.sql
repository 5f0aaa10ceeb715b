{%- import "unit/require.sql" as require -%}
coalesce(
    {% filter indent(4) %}{{ require::generated(read) }}{% endfilter %}
{%- if let Some(value) = spec.stamp.value %}{% if value.reads_a_whole_row() %},
    {% filter indent(4) %}{{ require::virtual_column("true") }}{% endfilter %}
{%- endif %}{% endif %}
{%- if table.may_be_partitioned && spec.force && fills_inserts %},
    (SELECT format('a row that changes partition is inserted anew, so %s on %s would be set although it '
            'disregards %I; have it watch that field, or drop `force`', {{ attribute }}, {{ table.label() }}, a.attname)
     {% filter indent(5) %}{{ require::partition_key() }}{% endfilter %}
     WHERE {{ self.disregards("a.attname") }} LIMIT 1)
{%- endif %})
