-- A trigger cannot tell a column that was left out from a NULL, so the view gets the base's defaults.
-- The command line calls this again after migrating.
CREATE OR REPLACE FUNCTION {{ names.qualified(crate::names::REALIGN_ROLE) }}() RETURNS void
{{ shared::as_owner() }}
AS $body$
DECLARE
    pairs name[] := {{ self.defaulted() }};
    item record;
BEGIN
    FOR item IN
        SELECT v.attname, pg_get_expr(vd.adbin, vd.adrelid) AS present, CASE WHEN b.attidentity = 'd'
            THEN format('nextval(%L::regclass)', pg_get_serial_sequence(b.attrelid::regclass::text, b.attname)::regclass)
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
{{ user_sql::language(spec.security) }}
AS $body$
#variable_conflict use_column
DECLARE
    target regclass := {{ table.oid() }};
    problem text;
BEGIN
    {% filter indent(4) %}{{ require::view(table) }}{% endfilter %}
    {% filter indent(4) %}{{ require::has_columns(table, columns) }}{% endfilter %}
{% for other in self.related() %}
    target := {{ other.table.oid() }};
    {% filter indent(4) %}{{ require::exists(other.table) }}{% endfilter %}
    {% filter indent(4) %}{{ require::has_columns(other.table, other.columns) }}{% endfilter %}
{% endfor %}
    BEGIN
        FOR problem IN EXPLAIN
            UPDATE {{ base.table }} b SET
{%- for column in self.written_columns(false) %}{% if !loop.first %},{% endif %} {{ column }} = {{ self.trial_value(column) }}
{%- else %} ({{ base_key.list() }}) = ROW(DEFAULT)
{%- endfor %}
            FROM {{ table }} v
{%- for lookup in lookups %}
            JOIN {{ lookup.source.table }} {{ lookup.found }} ON {{ lookup.by.of(lookup.found) }} = {{ lookup.column.of("v") }}
{%- endfor %}
        LOOP
        END LOOP;
    {% filter indent(4) %}{{ user_sql::explain_mistake("list the fields that cannot be written in `computed`") }}{% endfilter %}
    END;

    target := {{ table.oid() }};
    {% filter indent(4) %}{{ require::refuse(self.problem()) }}{% endfilter %}
END $body$;

{{ user_sql::widen_path() }}
SELECT {{ names.qualified("setup") }}();
SELECT {{ names.qualified(crate::names::REALIGN_ROLE) }}();
