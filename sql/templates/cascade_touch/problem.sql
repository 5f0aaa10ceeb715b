(SELECT coalesce(
    {{ Require::VirtualAmong(&read()) }},
{%- if let Some(link) = link %}
    (SELECT coalesce(
        {{ Require::Reachable(table, link.related.table, READS) }},
        {{ Require::VirtualAmong(link.related.columns) }})
     FROM {{ link.related.table.listed() }} link (target)),
{%- endif %}
    (SELECT coalesce(
        {{ Require::Reachable(table, parent.table, UPDATES) }},
        {{ Types::Incomparable(names, table, &referenced.names()) }},
        (SELECT format('column %I of %s is generated; touch another', a.attname, target) FROM pg_attribute a
         WHERE a.attrelid = target AND a.attname = {{ column.literal() }} AND a.attgenerated <> ''),
        (SELECT format('%s owns %s, but may not touch its parent; run: GRANT UPDATE (%I) ON %s TO %1$s;',
                table_owner, {{ table.label() }}, {{ column.literal() }}, {{ parent.table.label() }})
         WHERE NOT has_column_privilege(table_owner, target, {{ column.literal() }}, 'UPDATE')))
     FROM {{ parent.table.listed() }} parent (target)))
 FROM (SELECT c.relowner::regrole FROM pg_class c WHERE c.oid = target) child (table_owner))
