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
    {% filter indent(4) %}{{ require::own_table(table) }}{% endfilter %}

    {% filter indent(4) %}{{ require::has_columns(table, columns) }}{% endfilter %}

    {% filter indent(4) %}{{ require::refuse(self.problem()) }}{% endfilter %}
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
