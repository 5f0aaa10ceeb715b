-- A trigger cannot tell a column that was left out from a NULL, so the view gets the base's defaults.
-- The command line calls this again after migrating.
CREATE OR REPLACE FUNCTION {{ names.qualified(REALIGN_ROLE) }}() RETURNS void
{{ shared::as_owner() }}
AS $body$
DECLARE
    pairs name[] := {{ defaulted() }};
    item record;
BEGIN
    FOR item IN
        SELECT v.attname, pg_get_expr(vd.adbin, vd.adrelid) AS present, CASE WHEN b.attidentity = 'd'
            THEN format('nextval(%L::regclass)',
                pg_get_serial_sequence(b.attrelid::regclass::text, b.attname)::regclass)
            ELSE pg_get_expr(bd.adbin, bd.adrelid) END AS wanted
        FROM generate_subscripts(pairs, 1) n
        JOIN pg_attribute v ON v.attrelid = {{ table.oid() }} AND v.attname = pairs[n][1]
        JOIN pg_attribute b ON b.attrelid = {{ base.table.oid() }} AND b.attname = pairs[n][2]
        LEFT JOIN pg_attrdef vd ON (vd.adrelid, vd.adnum) = (v.attrelid, v.attnum)
        LEFT JOIN pg_attrdef bd ON (bd.adrelid, bd.adnum) = (b.attrelid, b.attnum) AND b.attgenerated = ''
    LOOP
        IF item.wanted <> concat(item.present) THEN
            EXECUTE format('ALTER VIEW %s ALTER %I SET DEFAULT %s', {{ table.label() }}, item.attname, item.wanted);
        END IF;
    END LOOP;
END $body$;

-- Refuses a view or tables that the trigger does not fit.
CREATE OR REPLACE FUNCTION {{ names.qualified("setup") }}() RETURNS void
{{ UserSql::Language(spec.security) }}
AS $body$
#variable_conflict use_column
DECLARE
    target regclass := {{ table.oid() }};
    problem text;
BEGIN
    {{ Require::View(table) }}
    {{ Require::HasColumns(table, columns) }}
{% for other in related() %}
    target := {{ other.table.oid() }};
    {{ Require::Exists(other.table) }}
    {{ Require::HasColumns(other.table, other.columns) }}
{% endfor %}
    BEGIN
        FOR problem IN EXPLAIN
            UPDATE {{ base.table }} b SET
{%- for column in written_columns(false) %}{% if !loop.first %},{% endif %} {{ column }} = {{ trial_value(column) }}
{%- else %} ({{ base_key.list() }}) = ROW(DEFAULT)
{%- endfor %}
            FROM {{ table }} v
{%- for lookup in lookups %}
            JOIN {{ lookup.source.table }} {{ lookup.found }}
                ON {{ lookup.by.of(lookup.found) }} = {{ lookup.column.of("v") }}
{%- endfor %}
        LOOP
        END LOOP;
    {{ UserSql::ExplainMistake(table, attribute,
        "list the fields that cannot be written in `computed`", true) }}
    END;

    target := {{ table.oid() }};
    {{ Require::Refuse(&problem()) }}
END $body$;

{{ UserSql::WidenPath(names, table, columns) }}
SELECT {{ names.qualified("setup") }}();
SELECT {{ names.qualified(REALIGN_ROLE) }}();
