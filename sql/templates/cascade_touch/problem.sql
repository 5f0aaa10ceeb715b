{#- `target` is another table than the child's, and `table_owner` must read all of it. -#}
{%- macro unreachable(table, other, commands) -%}
(SELECT CASE
    WHEN NOT (has_table_privilege(r.oid, c.oid, 'SELECT') AND has_schema_privilege(r.oid, c.relnamespace, 'USAGE'))
        THEN format(
        '%s owns %s, but may not read %s; run: GRANT USAGE ON SCHEMA %s TO %1$s; GRANT SELECT ON %3$s TO %1$s;',
        table_owner, {{ table.label() }}, {{ other.table.label() }}, c.relnamespace::regnamespace)
    WHEN {{ RowSecurity::Hides("c", "r", commands) }} THEN format(
        'row-level security would hide rows of %s from %s, which owns %s; {{ SHOW_ROWS }}, '
        'or run: ALTER TABLE %1$s NO FORCE ROW LEVEL SECURITY, OWNER TO %2$s;',
        {{ other.table.label() }}, table_owner, {{ table.label() }}) END
 FROM pg_class c, pg_roles r WHERE c.oid = target AND r.oid = table_owner)
{%- endmacro -%}
(SELECT coalesce(
    {{ Require::VirtualAmong(&read()) }},
{%- if let Some(link) = link %}
    (SELECT coalesce(
        {{ unreachable(table, link.related, READS) }},
        {{ Require::VirtualAmong(link.related.columns) }})
     FROM {{ link.related.table.listed() }} link (target)),
{%- endif %}
    (SELECT coalesce(
        {{ unreachable(table, parent, UPDATES) }},
        {{ Types::Incomparable(names, table, &referenced.names()) }},
        (SELECT format('column %I of %s is generated; touch another', a.attname, target) FROM pg_attribute a
         WHERE a.attrelid = target AND a.attname = {{ column.literal() }} AND a.attgenerated <> ''),
        (SELECT format('%s owns %s, but may not touch its parent; run: GRANT UPDATE (%I) ON %s TO %1$s;',
                table_owner, {{ table.label() }}, {{ column.literal() }}, {{ parent.table.label() }})
         WHERE NOT has_column_privilege(table_owner, target, {{ column.literal() }}, 'UPDATE')))
     FROM {{ parent.table.listed() }} parent (target)))
 FROM (SELECT c.relowner::regrole FROM pg_class c WHERE c.oid = target) child (table_owner))
