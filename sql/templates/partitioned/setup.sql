-- Refuses a table that the triggers do not fit. A plain one will do, and may be partitioned later.
CREATE OR REPLACE FUNCTION {{ names.qualified("setup") }}() RETURNS void
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
DECLARE
    target regclass := {{ table.oid() }};
    problem text;
BEGIN
    {{ Require::OwnTable(table) }}

    {{ Require::HasColumns(table, key) }}

    {{ Require::Refuse(&problem()) }}

    -- These are empty between statements. Unlike a setting, no writer can fake what they say.
    CREATE UNLOGGED TABLE {{ passes }} (partition oid);
    CREATE UNLOGGED TABLE {{ rekeyed }} AS
    SELECT NULL::xid8 AS writer, 0 AS depth, {{ key.mirrored("t") }} FROM {{ table }} t WITH NO DATA;
    CREATE INDEX "{{ names.object("rekeyed_by_writer") }}" ON {{ rekeyed }} (writer, depth);
END $body$;

{{ Types::RunSetup(names, &table.comparing(key)) }}
