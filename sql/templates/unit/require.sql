{#- Checks for a `setup` function, which declares `target regclass`, the table's OID, and
    `problem text`. Those up to `Refuse` raise, and `Refuse` declares `busy`.

    The others are expressions for a problem, or NULL. A feature's `problem.sql` gathers them, for `setup`
    and for `status`. So they read only the catalog, and call nothing that locks a table, unless
    that is needed to spell a fix and the table is not in `busy`. Such a fix ends its message. -#}

{%- match self -%}

{%- when Self::Exists(table) -%}
IF target IS NULL THEN
    {{ MissingTable.raise() }} || format(
        'table %I.%I does not exist; create it before its triggers',
        {{ table.schema_name() }}, {{ table.name.literal() }});
END IF;

{%- when Self::View(table) -%}
{{ Require::Exists(table) }}
IF NOT EXISTS (SELECT FROM pg_class c WHERE c.oid = target AND c.relkind = 'v') THEN
    {{ UnsuitableTable.raise() }} || format(
        '%s is not a view, and only a view''s writes can be replaced; use a `before` trigger', {{ table.label() }});
END IF;

{#- All writes to its rows name the table itself, and so fire its statement triggers. -#}
{%- when Self::OwnTable(table) -%}
{{ Require::Exists(table) }}
problem := (SELECT CASE
{%- if !table.may_be_partitioned %}
    WHEN c.relkind = 'p' THEN ' is partitioned, so a write to a partition would skip its triggers; '
        'add #[partitioned] to its entity, or for a tree or a link table use a plain table'
{%- endif %}
    WHEN c.relkind NOT IN ('r', 'p') OR {{ PgCatalog::SharesRows("c") }}
        THEN ' is a view or a partition, or uses inheritance, so a write could skip its triggers; '
        'use a plain table, or a partitioned one with #[partitioned]' END
    FROM pg_class c WHERE c.oid = target);
IF problem IS NOT NULL THEN
    {{ UnsuitableTable.raise() }} || {{ table.label() }} || problem;
END IF;
LOCK TABLE {{ table }} IN SHARE ROW EXCLUSIVE MODE;

{%- when Self::HasColumns(table, columns) -%}
problem := {{ Require::MissingColumn(table, columns) }};
IF problem IS NOT NULL THEN
    {{ MissingColumn.raise() }} || problem;
END IF;

{#- With this search path, `target` and all else in a fix is printed with its schema. -#}
{%- when Self::Refuse(expression) -%}
DECLARE
    busy oid[] := '{}';
    own_path text := current_setting('search_path');
BEGIN
    SET LOCAL search_path = pg_catalog, pg_temp;
    problem := {{ expression }};
    IF problem IS NOT NULL THEN
        {{ UnsuitableTable.raise() }} || problem;
    END IF;
    PERFORM set_config('search_path', own_path, true);
END;

{%- when Self::MissingColumn(table, columns) -%}
(SELECT format('%s has no column %I; add it before the triggers, or correct the entity',
        {{ table.label() }}, needed.name)
 FROM unnest({{ columns.names() }}) needed (name)
 WHERE NOT EXISTS (SELECT FROM pg_attribute a WHERE a.attrelid = target AND a.attname = needed.name)
 LIMIT 1)

{#- The end of a query for a column `a` that decides a row's partition, at any level. -#}
{%- when Self::PartitionKey -%}
FROM {{ PgCatalog::PartitionTree("target") }} p
JOIN pg_depend d ON d.classid = 'pg_class'::regclass AND d.objid = p.relid AND d.refobjid = p.relid AND d.deptype = 'i'
JOIN pg_attribute a ON a.attrelid = p.relid AND a.attnum = d.objsubid

{%- when Self::ForeignPartition(table) -%}
(SELECT format('the partition %I has another owner than %s; run: ALTER TABLE %3$s.%1$I OWNER TO %4$s;',
        c.relname, {{ table.label() }}, c.relnamespace::regnamespace, whole.relowner::regrole)
 FROM {{ PgCatalog::PartitionTree("target") }} p
 JOIN pg_class c ON c.oid = p.relid JOIN pg_class whole ON whole.oid = target
 WHERE NOT pg_has_role(whole.relowner, c.relowner, 'USAGE')
 LIMIT 1)

{#- A statement that turns the virtual column `a` into a stored one, which no ALTER COLUMN does. -#}
{%- when Self::Store -%}
(SELECT format('ALTER TABLE %s DROP COLUMN %I, ADD COLUMN %2$I %s%s GENERATED ALWAYS AS (%s) STORED%s;',
        target, a.attname, format_type(a.atttypid, a.atttypmod),
        ' COLLATE ' || nullif(nullif(a.attcollation, 0), '"default"'::regcollation)::regcollation,
            pg_get_expr(d.adbin, target),
        (SELECT string_agg(format(', ADD CONSTRAINT %I %s', k.conname, pg_get_constraintdef(k.oid)), '')
         FROM pg_constraint k WHERE k.conrelid = target AND a.attnum = ANY (k.conkey)))
 FROM pg_attrdef d WHERE d.adrelid = target AND d.adnum = a.attnum AND target <> ALL (busy))

{%- when Self::Generated(columns) -%}
(SELECT format('column %I of %s is generated, so triggers cannot see or set its new value; run: %s',
        a.attname, target,
        CASE a.attgenerated WHEN 's' THEN '' ELSE
            {{ Require::Store }} || ' ' END
            || format('ALTER TABLE %s ALTER COLUMN %I DROP EXPRESSION;', target, a.attname))
 FROM pg_attribute a
 WHERE a.attrelid = target AND a.attname = ANY ({{ columns.names() }}) AND a.attgenerated <> ''
 LIMIT 1)

{#- A virtual column is NULL in OLD, NEW and transition tables. `is_read` is a test of column `a`. -#}
{%- when Self::VirtualColumn(is_read) -%}
(SELECT format('column %I of %s is virtual, so triggers would read it as NULL; '
        'have the attribute leave it out, or run: %s', a.attname, target,
        {{ Require::Store }})
 FROM pg_attribute a
 WHERE a.attrelid = target AND a.attgenerated = 'v' AND {{ is_read }}
 LIMIT 1)

{%- when Self::VirtualAmong(columns) -%}
{{ Require::VirtualColumn(&columns.include("a.attname")) }}

{#- `target` is the table `other`, and `table_owner`, who owns `table`, must read all of it. -#}
{%- when Self::Reachable(table, other, commands) -%}
(SELECT CASE
    WHEN NOT (has_table_privilege(r.oid, c.oid, 'SELECT') AND has_schema_privilege(r.oid, c.relnamespace, 'USAGE'))
        THEN format(
        '%s owns %s, but may not read %s; run: GRANT USAGE ON SCHEMA %s TO %1$s; GRANT SELECT ON %3$s TO %1$s;',
        table_owner, {{ table.label() }}, {{ other.label() }}, c.relnamespace::regnamespace)
    WHEN {{ RowSecurity::Hides("c", "r", commands) }} THEN format(
        'row-level security would hide rows of %s from %s, which owns %s; {{ SHOW_ROWS }}, '
        'or run: ALTER TABLE %1$s NO FORCE ROW LEVEL SECURITY, OWNER TO %2$s;',
        {{ other.label() }}, table_owner, {{ table.label() }}) END
 FROM pg_class c, pg_roles r WHERE c.oid = target AND r.oid = table_owner)

{#- The end of a query for the indexes `i` that make `key` unique. -#}
{%- when Self::KeyIndex(key) -%}
FROM pg_index i
WHERE i.indrelid = target AND i.indisunique AND i.indisvalid AND i.indpred IS NULL
  AND (i.indkey::int2[])[:i.indnkeyatts - 1] <@
      ARRAY(SELECT k.attnum FROM pg_attribute k WHERE k.attrelid = target AND k.attname = ANY ({{ key.names() }}))

{%- when Self::NotAKey(key) -%}
(SELECT format('the primary key of the entity is not a key of %s; correct the entity, '
        'or run: ALTER TABLE %1$s ADD %s (%s);', target,
        coalesce((SELECT 'UNIQUE' FROM pg_index i WHERE i.indrelid = target AND i.indisprimary), 'PRIMARY KEY'),
        {{ key.list_literal() }})
 WHERE NOT EXISTS (SELECT {{ Require::KeyIndex(key) }}))

{%- endmatch -%}
