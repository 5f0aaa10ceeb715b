coalesce(
    {{ Require::Generated(read) }}
{%- if let Some(value) = spec.stamp.value %}{% if value.reads_a_whole_row() %},
    {{ Require::VirtualColumn("true") }}
{%- endif %}{% endif %}
{%- if table.may_be_partitioned && spec.force && fills_inserts %},
    (SELECT format('a row that changes partition is inserted anew, so %s on %s would be set although it '
            'disregards %I; have it watch that field, or drop `force`', {{ attribute }}, {{ table.label() }}, a.attname)
     {{ Require::PartitionKey }}
     WHERE {{ disregards("a.attname") }} LIMIT 1)
{%- endif %})
