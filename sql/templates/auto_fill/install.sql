{%- import "shared.sql" as shared -%}
{%- import "numbers.sql" as number -%}
{%- let fill = names.qualified("fill") -%}
{%- let value = spec.stamp.value_of("OLD", "NEW") -%}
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
    {{ Stamps::TryOut(table, &trial(), attribute) }}
END $body$;

SELECT {{ names.qualified("setup") }}();

{{ change -}}
{% include "auto_fill/foreign_keys.sql" -%}
CREATE OR REPLACE FUNCTION {{ fill }}() RETURNS trigger
{{ shared::as_owner() }}{{ Stamps::Formats(spec.stamp) }}
AS $body$
#variable_conflict use_column
DECLARE
    {{ Stamps::DeclareTouch }}{{ Stamps::DeclareZones(spec.stamp) }}
BEGIN
    {{ Stamps::VerifyTouch }}
    -- A touch of this very column has the last word.
    IF {{ shared::paused() }} OR orm_triggers_touch = {{ change::touch_of(spec.stamp.column, "") }} THEN
        RETURN NEW;
{%- if fills_inserts %}
    ELSIF TG_OP = 'INSERT' THEN
        {{ Stamps::PinZones(spec.stamp) }}{{ column.assign(value) }}{{ Stamps::UnpinZones(spec.stamp) }}
        RETURN NEW;
{%- endif %}
    ELSIF {{ is_set_by_the_statement() }} THEN
{%- if spec.force %}
        IF {{ is_action() }} THEN
            RETURN NEW;
        END IF;
        {{ column.assign(column.of("OLD")) }}
{%- else %}
        RETURN NEW;
{%- endif %}
    END IF;
    IF {{ change.between("OLD", "NEW") }}
        OR {{ change.is_touch() }}
    THEN
        {{ Stamps::PinZones(spec.stamp) }}{{ column.assign(value) }}{{ Stamps::UnpinZones(spec.stamp) }}
{%- if spec.stamp.kind != StampKind::Other %}
        -- A touch never turns a time back, not even by way of this trigger.
        IF {{ column.of("NEW") }} < {{ column.of("OLD") }} AND {{ change::is_any_touch() }} THEN
            {{ column.assign(column.of("OLD")) }}
        END IF;
{%- endif %}
{%- if spec.stamp.may_refer() %}
        IF pg_trigger_depth() > 1 AND {{ Stamps::Dangles(names, table, "NEW", &column.of("NEW")) }} THEN
            {{ column.assign(column.of("OLD")) }}
        END IF;
{%- endif %}
    END IF;
    RETURN NEW;
END $body$;
{%- if fills_inserts %}

CREATE OR REPLACE TRIGGER "{{ trigger("fill_insert") }}"
BEFORE INSERT ON {{ table }}
FOR EACH ROW {% if !spec.force %}WHEN (NEW.{{ column }} IS NULL) {% endif %}EXECUTE FUNCTION {{ fill }}();
{%- endif %}

-- A row that is only being shifted has not changed.
CREATE OR REPLACE TRIGGER "{{ trigger("fill_update") }}"
BEFORE UPDATE ON {{ table }}
FOR EACH ROW WHEN ({{ shift::is_hinted_in_clause() }} IS NOT TRUE)
EXECUTE FUNCTION {{ fill }}();

{{ Stamps::Pin(&trigger("pin"), table, columns, fill) }}
