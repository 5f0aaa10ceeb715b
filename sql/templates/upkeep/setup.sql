{%- import "shared.sql" as shared -%}
{#- Parts of the `setup` function of a unit with an invariant. -#}

{%- match self -%}

{%- when Self::Opening(unit, columns, problem) -%}
CREATE OR REPLACE FUNCTION {{ unit.qualified("setup") }}() RETURNS void
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
DECLARE
    target regclass := {{ unit.table.oid() }};
    problem text;
BEGIN
    {{ Require::OwnTable(unit.table) }}

    {{ Require::HasColumns(unit.table, columns) }}

    {{ Require::Refuse(problem) }}

{%- when Self::CreateIndex(unit, role, indexed) -%}
IF to_regclass(format('%I.%I', ${schema_name}, '{{ unit.names.object(role) }}')) IS NOT NULL THEN
    DROP INDEX {{ unit.qualified(role) }};
END IF;
CREATE INDEX "{{ unit.names.object(role) }}" ON {{ unit.table }} ({{ indexed.list() }});

{%- when Self::CreateLocks(unit) -%}
-- A row for each {{ unit.noun }} that has been written. Its row type also names a {{ unit.noun }} in the functions.
-- `coalesce` takes a column's type and collation without its domain or length.
CREATE UNLOGGED TABLE {{ unit.locks }} AS
SELECT {{ unit.group.mirrored("t") }}, NULL::xid8 AS holder
FROM {{ unit.table }} t WITH NO DATA;
-- Inside an array, NULL equals NULL.
CREATE UNIQUE INDEX "{{ unit.names.object("locks_by_") }}{{ unit.noun }}"
    ON {{ unit.locks }} ({{ unit.group.slot_arrays() }});

{%- endmatch -%}
