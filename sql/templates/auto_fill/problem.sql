coalesce(
    {{ Require::Generated(read) }}
{%- if let Some(value) = spec.stamp.value %}{% if value.reads_a_whole_row() %},
    {{ Require::VirtualColumn("true") }}
{%- endif %}{% endif %}
{%- if fills_inserts %},
    (SELECT format('column %I of %s has the domain %s, which refuses NULL before a fill can run; '
            'give the column another type, or if the domain''s other columns can do without that check, '
            'run: ALTER TABLE %2$s ALTER COLUMN %1$I SET NOT NULL; ALTER DOMAIN %3$s DROP NOT NULL;',
            a.attname, target, y.oid::regtype)
     FROM pg_attribute a JOIN pg_type y ON y.oid = a.atttypid AND y.typnotnull AND y.typdefault IS NULL
     WHERE a.attrelid = target AND a.attname = {{ column.literal() }} AND NOT a.atthasdef)
{%- endif %}
{%- if table.may_be_partitioned && spec.force && fills_inserts %},
    (SELECT format('a row that changes partition is inserted anew, so %s on %s would be set although it '
            'disregards %I; have it watch that field, or drop `force`', {{ attribute }}, {{ table.label() }}, a.attname)
     {{ Require::PartitionKey }}
     WHERE {{ disregards("a.attname") }} LIMIT 1)
{%- endif %})
