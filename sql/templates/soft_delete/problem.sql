{#- A problem of the column `name` of `target`. -#}
{%- macro timestamp(name) -%}
(SELECT CASE
    WHEN NOT {{ Types::IsAmong("timestamp,timestamptz") }} THEN format(
        'column %I of %s cannot hold the time of a delete; '
        'run: ALTER TABLE %2$s ALTER COLUMN %1$I TYPE timestamptz USING %1$I::text::timestamptz;', a.attname, target)
    WHEN a.attnotnull THEN format(
        'column %I of %s is NOT NULL, but a row that is kept has no time in it; '
        'run: ALTER TABLE %2$s ALTER COLUMN %1$I DROP NOT NULL;', a.attname, target) END
 FROM pg_attribute a WHERE a.attrelid = target AND a.attname = {{ name.literal() }})
{%- endmacro -%}
{#- The digits of a second in the column `name` of the table `host`. -#}
{%- macro digits(host, name) -%}
(SELECT coalesce(nullif(greatest(a.atttypmod, y.typtypmod), -1), {{ number::second_digits() }})
 FROM pg_attribute a JOIN pg_type y ON y.oid = a.atttypid
 WHERE a.attrelid = {{ host }} AND a.attname = {{ name.literal() }})
{%- endmacro -%}
{%- import "numbers.sql" as number -%}
coalesce(
    {{ timestamp(mark) }},
    {{ Require::Generated(&written()) }},
    {{ Require::VirtualAmong(columns) }},
    {{ Require::NotAKey(key) }},
    {{ Types::Incomparable(names, table, &key.names()) }},
    {{ RowSecurity::Problem(UPDATES) }}
{%- if let Some(relation) = other_table() %},
    (SELECT coalesce(
        {{ timestamp(relation.mark) }},
        {{ Require::VirtualAmong(relation.parent.columns) }},
        {{ Types::Incomparable(names, table, &relation.referenced.names()) }},
        {{ Require::Reachable(table, relation.table(), UPDATES) }},
        (SELECT format('%s owns %s, but may not lock its parents; run: GRANT UPDATE (%I) ON %s TO %1$s;',
                table_owner, own, {{ relation.mark.literal() }}, target)
         WHERE NOT has_any_column_privilege(table_owner, target, 'UPDATE')),
        (SELECT format('column %I of %s would round the time of its parent, by which a row is known to have gone '
                'with that; run: ALTER TABLE %2$s ALTER COLUMN %1$I TYPE %3$s;', a.attname, own,
                CASE a.atttypid WHEN 'timestamp'::regtype THEN 'timestamp' ELSE 'timestamptz' END)
         FROM pg_attribute a WHERE a.attrelid = own AND a.attname = {{ mark.literal() }}
           AND {{ digits("own", mark) }} < {{ digits("target", relation.mark) }}))
     FROM (SELECT c.oid::regclass, c.relowner::regrole FROM pg_class c WHERE c.oid = {{ table.listed() }})
        child (own, table_owner),
        {{ relation.table().listed() }} parent (target))
{%- endif %})
