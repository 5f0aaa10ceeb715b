{%- import "shared.sql" as shared -%}
{%- import "catalog/queries.sql" as catalog -%}
{#- Checks for a `setup` function, which declares `target regclass`, the table's OID, and
    `problem text`. Those up to `has_columns` raise; the others are expressions for a problem, or NULL. -#}

{%- macro exists(table) -%}
IF target IS NULL THEN
    {{ shared::raise(TriggerError::MissingTable) }} || format(
        'table %I.%I does not exist; create it before its triggers',
        {{ table.schema_name() }}, {{ table.name.literal() }});
END IF;
{%- endmacro -%}

{%- macro view(table) -%}
{{ exists(table) }}
IF NOT EXISTS (SELECT FROM pg_class c WHERE c.oid = target AND c.relkind = 'v') THEN
    {{ shared::raise(TriggerError::UnsuitableTable) }} || format(
        '%s is not a view, and only a view''s writes can be replaced; use a `before` trigger', {{ table.label() }});
END IF;
{%- endmacro -%}

{#- All writes to its rows name the table itself, and so fire its statement triggers. -#}
{%- macro own_table(table) -%}
{{ exists(table) }}
{%- if !table.may_be_partitioned %}
IF EXISTS (SELECT FROM pg_partitioned_table p WHERE p.partrelid = target) THEN
    {{ shared::raise(TriggerError::UnsuitableTable) }} || format(
        '%s is partitioned, so a write to a partition would skip its triggers; add #[partitioned] to its '
        'entity, or for a tree or a link table use a plain table', {{ table.label() }});
END IF;
{%- endif %}
IF EXISTS (SELECT FROM pg_class c WHERE c.oid = target AND (c.relkind NOT IN ('r', 'p') OR {{ catalog::shares_rows("c") }})) THEN
    {{ shared::raise(TriggerError::UnsuitableTable) }} || format(
        '%s is a view or a partition, or uses inheritance, so a write could skip its triggers; '
        'use a plain table, or a partitioned one with #[partitioned]', {{ table.label() }});
END IF;
LOCK TABLE {{ table }} IN SHARE ROW EXCLUSIVE MODE;
{%- endmacro -%}

{#- The end of a query for a column `a` that decides a row's partition, at any level. -#}
{%- macro partition_key() -%}
FROM pg_partition_tree(target) p
JOIN pg_depend d ON d.classid = 'pg_class'::regclass AND d.objid = p.relid AND d.refobjid = p.relid AND d.deptype = 'i'
JOIN pg_attribute a ON a.attrelid = p.relid AND a.attnum = d.objsubid
{%- endmacro -%}

{%- macro has_columns(table, columns) -%}
SELECT format('%s has no column %I; add it before the triggers, or correct the entity',
        {{ table.label() }}, needed.name)
INTO problem
FROM unnest({{ columns.names() }}) needed (name)
WHERE NOT EXISTS (
    SELECT FROM pg_attribute a WHERE a.attrelid = target AND a.attname = needed.name);
IF FOUND THEN
    {{ shared::raise(TriggerError::MissingColumn) }} || problem;
END IF;
{%- endmacro -%}

{%- macro generated(table, columns) -%}
(SELECT format('column %I of %s is generated, so triggers cannot see its new value; '
        'run: ALTER TABLE %2$s ALTER COLUMN %1$I DROP EXPRESSION;', a.attname, {{ table.label() }})
 FROM pg_attribute a
 WHERE a.attrelid = target AND a.attname = ANY ({{ columns.names() }})
   AND a.attgenerated <> ''
 LIMIT 1)
{%- endmacro -%}

{%- macro incomparable(table, column_names) -%}
-- The pinned search path would find another type's operators, and compare wrongly.
(SELECT format('column %I of %s has the type %s, which the triggers cannot compare; use an enum or '
        'a built-in type other than an array, or install its extension in the schema of the table',
        a.attname, {{ table.label() }}, y.oid::regtype)
 FROM pg_attribute a
 JOIN pg_type declared ON declared.oid = a.atttypid
 JOIN pg_type y ON y.oid IN (declared.oid, declared.typbasetype)
 JOIN pg_namespace n ON n.oid = y.typnamespace
 WHERE a.attrelid = target AND a.attname = ANY ({{ column_names }})
   AND y.typtype = 'b' AND (y.typcategory = 'A' OR n.nspname NOT IN ('pg_catalog', ${schema_name}))
 LIMIT 1)
{%- endmacro -%}

{%- macro numbers_of(columns) -%}
ARRAY(SELECT k.attnum FROM pg_attribute k WHERE k.attrelid = target AND k.attname = ANY ({{ columns.names() }}))
{%- endmacro -%}

{%- macro not_a_key(table, key) -%}
(SELECT format('the primary key of the entity is not a key of %s; correct the entity, '
        'or run: ALTER TABLE %1$s ADD PRIMARY KEY (%s);', {{ table.label() }}, {{ key.list_literal() }})
 WHERE NOT EXISTS (
     SELECT FROM pg_index i
     WHERE i.indrelid = target AND i.indisunique AND i.indisvalid AND i.indpred IS NULL
       AND (i.indkey::int2[])[:i.indnkeyatts - 1] <@
           {{ numbers_of(key) }}))
{%- endmacro -%}

{%- macro forced_security(table) -%}
(SELECT format('%s forces row-level security on its owner, which would hide rows from the '
        'triggers; run: ALTER TABLE %1$s NO FORCE ROW LEVEL SECURITY; or give the owner BYPASSRLS',
        {{ table.label() }})
 FROM pg_class c JOIN pg_roles r ON r.oid = c.relowner
 WHERE c.oid = target AND {{ catalog::hides_rows("c", "r") }})
{%- endmacro -%}
