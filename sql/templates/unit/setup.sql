{%- import "shared.sql" as shared -%}
{%- import "unit/require.sql" as require -%}
{#- Parts of the `setup` function of a unit with an invariant. -#}

{%- macro opening() -%}
CREATE OR REPLACE FUNCTION {{ self.object("setup") }}() RETURNS void
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
DECLARE
    target regclass := {{ table.oid() }};
    problem text;
BEGIN
{%- include "unit/requirements.sql" %}
{%- endmacro -%}

{#- What is wrong, if a unique index on column `a` is checked for each row. -#}
{%- macro immediate_unique(column_list) -%}
(SELECT format('%I on %s is checked before the triggers have made room for a row; run: %s',
        ic.relname, {{ table.label() }},
        CASE WHEN c.oid IS NOT NULL THEN format(
            'ALTER TABLE %s DROP CONSTRAINT %I, ADD CONSTRAINT %2$I %s DEFERRABLE INITIALLY DEFERRED;',
            {{ table.label() }}, c.conname, replace(pg_get_constraintdef(c.oid), ' DEFERRABLE', ''))
        ELSE format(
            'DROP INDEX %I.%I; ALTER TABLE %s ADD CONSTRAINT %2$I UNIQUE (%4$s) DEFERRABLE INITIALLY DEFERRED;',
            ${schema_name}, ic.relname, {{ table.label() }}, {{ column_list }}) END)
 FROM pg_index i
 JOIN pg_class ic ON ic.oid = i.indexrelid
 LEFT JOIN pg_constraint c ON c.conindid = i.indexrelid AND c.contype IN ('p', 'u', 'x')
 WHERE i.indrelid = target AND (i.indisunique OR i.indisexclusion) AND c.condeferred IS NOT TRUE
   AND a.attnum = ANY ((i.indkey::int2[])[:i.indnkeyatts - 1])
   AND NOT (i.indkey::int2[])[:i.indnkeyatts - 1] @>
       {{ require::numbers_of(key) }}
 LIMIT 1)
{%- endmacro -%}

{%- macro create_index(role, indexed) -%}
IF to_regclass(format('%I.%I', ${schema_name}, '{{ names.object(role) }}')) IS NOT NULL THEN
    DROP INDEX {{ self.object(role) }};
END IF;
CREATE INDEX "{{ names.object(role) }}" ON {{ table }} ({{ indexed.list() }});
{%- endmacro -%}

{%- macro create_locks() -%}
-- A row for each {{ noun }} that has been written. Its row type also names a {{ noun }} in the functions.
-- `coalesce` takes a column's type and collation without its domain or length.
CREATE UNLOGGED TABLE {{ locks }} AS
SELECT {{ group.mirrored("t") }}, NULL::xid8 AS holder
FROM {{ table }} t WITH NO DATA;
-- Inside an array, NULL equals NULL.
CREATE UNIQUE INDEX "{{ names.object(&format!("locks_by_{}", self.noun)) }}" ON {{ locks }} ({{ group.slot_arrays() }});
{%- endmacro -%}
