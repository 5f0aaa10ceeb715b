{%- import "shared.sql" as shared -%}
{%- let count = names.qualified("count") -%}
{%- let stored = column.of("OLD") -%}
{%- let written = column.of("NEW") -%}
-- Refuses a table that the triggers do not fit.
CREATE OR REPLACE FUNCTION {{ names.qualified("setup") }}() RETURNS void
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_column
DECLARE
    target regclass := {{ table.oid() }};
    problem text;
BEGIN
    {{ Require::OwnTable(table) }}

    {{ Require::HasColumns(table, columns) }}

    {{ Require::Refuse(&problem()) }}
END $body$;

SELECT {{ names.qualified("setup") }}();

{{ change -}}
-- PostgreSQL has locked the row by now, so OLD is its latest version, also after a wait.
CREATE OR REPLACE FUNCTION {{ count }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
DECLARE
    {{ Stamps::DeclareTouch }}
BEGIN
    IF TG_OP = 'INSERT' THEN
        {{ column.assign("1") }}
        RETURN NEW;
    ELSIF {{ written }} IS DISTINCT FROM {{ stored }} THEN
        -- Other ORMs write the next version themselves.
        IF {{ written }} = coalesce({{ stored }}, 0)::bigint + 1 THEN
            RETURN NEW;
        END IF;
        {{ StaleRow.raise() }} || format(
            'row (%s) of %s is at version %s, but the writer read %s; read it again',
            {{ key.described_in("OLD") }}, {{ table.label() }},
            coalesce({{ stored }}::text, 'NULL'), coalesce({{ written }}::text, 'NULL')),
            SCHEMA = TG_TABLE_SCHEMA, TABLE = TG_TABLE_NAME, CONSTRAINT = {{ attribute }};
    END IF;

    {{ Stamps::VerifyTouch }}
    IF {{ change.between("OLD", "NEW") }}
{%- if spec.touches %}
        OR {{ change.is_touch() }}
{%- else %}
        AND {{ change::is_any_touch() }} IS NOT TRUE
{%- endif %}
    THEN
        {% call shared::assign(column) %}coalesce({{ stored }}, 0) + 1{% endcall %}
    END IF;
    RETURN NEW;
END $body$;

CREATE OR REPLACE TRIGGER "{{ trigger("count_insert") }}"
BEFORE INSERT ON {{ table }}
FOR EACH ROW WHEN ({{ written }} IS NULL) EXECUTE FUNCTION {{ count }}();

-- A row that is only being shifted has not changed.
CREATE OR REPLACE TRIGGER "{{ trigger("count_update") }}"
BEFORE UPDATE ON {{ table }}
FOR EACH ROW WHEN ({{ shift::is_hinted_in_clause() }} IS NOT TRUE OR {{ stored }} <> {{ written }})
EXECUTE FUNCTION {{ count }}();

{{ Stamps::Pin(&trigger("pin"), table, columns, count) }}
