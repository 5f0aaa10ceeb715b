{#- Part of a `setup` function, which declares `target regclass` and `problem text`. -#}
{%- import "shared.sql" as shared %}
    {% filter indent(4) %}{{ require::plain_table(table) }}{% endfilter %}

    {% filter indent(4) %}{{ require::has_columns(table, columns) }}{% endfilter %}

    problem := coalesce(
        {% filter indent(8) %}{{ require::generated(table, columns) }}{% endfilter %},
        {% filter indent(8) %}{{ require::incomparable(table, format!("{} || {}", self.key.names(), self.group.names())) }}{% endfilter %},
        (SELECT format('the primary key of the entity is not a key of %s; correct the entity, '
                'or run: ALTER TABLE %1$s ADD PRIMARY KEY (%s);', {{ table.label() }}, {{ key.list_literal() }})
         WHERE NOT EXISTS (
             SELECT FROM pg_index i
             WHERE i.indrelid = target AND i.indisunique AND i.indisvalid AND i.indpred IS NULL
               AND (i.indkey::int2[])[:i.indnkeyatts - 1] <@ key_numbers)),
        (SELECT format('%s forces row-level security on its owner, which would hide rows from the '
                'triggers; run: ALTER TABLE %1$s NO FORCE ROW LEVEL SECURITY; or give the owner BYPASSRLS',
                {{ table.label() }})
         FROM pg_class c JOIN pg_roles r ON r.oid = c.relowner
         WHERE c.oid = target AND c.relrowsecurity AND c.relforcerowsecurity
           AND NOT (r.rolsuper OR r.rolbypassrls)));
    IF problem IS NOT NULL THEN
        {{ shared::raise(TriggerError::UnsuitableTable) }} || problem;
    END IF;
