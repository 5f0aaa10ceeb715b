{%- import "shared.sql" as shared -%}
{%- import "numbers.sql" as number -%}
{#- Uses `total`. -#}
{%- macro listing(side) -%}
(SELECT concat(', {{ side }} ', string_agg(ROW(r.*)::text, ' '), ' and ' || nullif(total - count(*), 0) || ' more')
            FROM (SELECT * FROM {{ side }}_rows LIMIT {{ number::examples() }}) r HAVING total > 0)
{%- endmacro -%}
-- Refuses a table that the triggers do not fit.
CREATE OR REPLACE FUNCTION {{ names.qualified("setup") }}() RETURNS void
{{ shared::as_owner() }}
AS $body$
DECLARE
    target regclass := {{ table.oid() }};
    problem text;
BEGIN
    {{ Require::OwnTable(table) }}
END $body$;

SELECT {{ names.qualified("setup") }}();

CREATE OR REPLACE FUNCTION {{ names.qualified("report") }}() RETURNS trigger
{{ shared::as_caller() }}
AS $body$
#variable_conflict use_variable
DECLARE
    total bigint;
    before text;
    after text;
BEGIN
    IF TG_LEVEL = 'ROW' THEN
        before := ', old ' || OLD::text;
        after := ', new ' || NEW::text;
    ELSIF TG_WHEN = 'AFTER' THEN
        IF TG_OP IN ('UPDATE', 'DELETE') THEN
            total := (SELECT count(*) FROM old_rows);
            before := {{ listing("old") }};
        END IF;
        IF TG_OP IN ('INSERT', 'UPDATE') THEN
            total := (SELECT count(*) FROM new_rows);
            after := {{ listing("new") }};
        END IF;
    END IF;
    RAISE NOTICE USING MESSAGE = concat(
        format('orm-triggers [trace]: %I.%I %s %s %s, depth %s',
            TG_TABLE_SCHEMA, TG_TABLE_NAME, TG_WHEN, TG_OP, TG_LEVEL, pg_trigger_depth()),
        CASE WHEN {{ shift::is_hinted_inline() }} THEN ', shift' END,
        ', ' || total || CASE total WHEN 1 THEN ' row' ELSE ' rows' END, before, after);
    RETURN CASE TG_OP WHEN 'DELETE' THEN OLD ELSE NEW END;
END $body$;
{% for (role, event, level) in TRIGGERS %}
CREATE OR REPLACE TRIGGER "{{ names.first_trigger(FiringOrder::Trace, role) }}"
{{ event }} ON {{ table }} {{ level }}
EXECUTE FUNCTION {{ names.qualified("report") }}();
{% endfor %}
