coalesce(
    {{ Numbering::Requirements(self, columns) }},
{%- if let Some(functions) = functions() %}
    {{ Functions::Problem(self, functions) }},
{%- endif %}
{%- if table.may_be_partitioned %}
    (SELECT format('%s is partitioned by %I, so dropping a partition would leave gaps in its lists; '
            'add that field to `group`, or partition by the group', target, a.attname)
     {{ Require::PartitionKey }}
     WHERE a.attname <> ALL ({{ group.names() }}) LIMIT 1),
{%- endif %}
    (SELECT coalesce(
{%- if sparse %}
        {{ Numbering::NoBigint(&position.literal()) }},
{%- else %}
        CASE WHEN {{ Numbering::IsNoInteger }} THEN
            {{ Numbering::NotAnInteger }} END,
{%- endif %}
        CASE WHEN a.attidentity <> ''
{%- if !force %} OR (a.atthasdef OR y.typdefault IS NOT NULL)
            AND {{ Query::Blank(self) }} IS NULL{% endif %} THEN format(
            'column %I of %s has a default, so every new row would seem to ask for that position; '
            'make it a constant below {{ start }}, or run: ALTER TABLE %2$s ALTER COLUMN %1$I DROP %3$s;%4$s',
            a.attname, target,
            CASE a.attidentity WHEN '' THEN 'DEFAULT' ELSE 'IDENTITY' END,
            CASE WHEN y.typdefault IS NOT NULL THEN format(' ALTER DOMAIN %s DROP DEFAULT;', y.oid::regtype) END) END,
{%- if skips %}
        CASE WHEN a.attnotnull THEN format(
            'column %I of %s is NOT NULL, but a skipped row has no position; '
            'run: ALTER TABLE %2$s ALTER COLUMN %1$I DROP NOT NULL;', a.attname, target) END,
{%- endif %}
{%- if sparse %}
        {{ Numbering::StrictDomain(&LOWER_EDGE, &SPARSE_EDGE, "true") }},
{%- else %}
        {{ Numbering::StrictDomain(start, start, "true") }},
{%- endif %}
        {{ Numbering::ActedOn }},
        {{ Numbering::ImmediateUnique(self, *skips) }})
     FROM pg_attribute a JOIN pg_type y ON y.oid = a.atttypid
     WHERE a.attrelid = target AND a.attname = {{ position.literal() }}))
