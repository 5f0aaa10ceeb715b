{%- import "shared.sql" as shared -%}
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

{%- macro plain_table(table) -%}
{{ exists(table) }}
IF EXISTS (SELECT FROM pg_class c WHERE c.oid = target AND c.relkind <> 'r')
    OR EXISTS (SELECT FROM pg_inherits i WHERE target IN (i.inhrelid, i.inhparent))
THEN
    {{ shared::raise(TriggerError::UnsuitableTable) }} || format(
        '%s is a view, is partitioned or uses inheritance, so a write could bypass its '
        'statement triggers; use a plain table', {{ table.label() }});
END IF;
LOCK TABLE {{ table }} IN SHARE ROW EXCLUSIVE MODE;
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

{#- Uses `key_numbers`, the numbers of the key's columns. -#}
{%- macro not_a_key(table, key) -%}
(SELECT format('the primary key of the entity is not a key of %s; correct the entity, '
        'or run: ALTER TABLE %1$s ADD PRIMARY KEY (%s);', {{ table.label() }}, {{ key.list_literal() }})
 WHERE NOT EXISTS (
     SELECT FROM pg_index i
     WHERE i.indrelid = target AND i.indisunique AND i.indisvalid AND i.indpred IS NULL
       AND (i.indkey::int2[])[:i.indnkeyatts - 1] <@ key_numbers))
{%- endmacro -%}

{%- macro forced_security(table) -%}
(SELECT format('%s forces row-level security on its owner, which would hide rows from the '
        'triggers; run: ALTER TABLE %1$s NO FORCE ROW LEVEL SECURITY; or give the owner BYPASSRLS',
        {{ table.label() }})
 FROM pg_class c JOIN pg_roles r ON r.oid = c.relowner
 WHERE c.oid = target AND c.relrowsecurity AND c.relforcerowsecurity
   AND NOT (r.rolsuper OR r.rolbypassrls))
{%- endmacro -%}
