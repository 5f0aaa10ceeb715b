{%- import "shared.sql" as shared -%}
{%- import "unit/require.sql" as require -%}
{%- import "unit/stamps.sql" as stamps -%}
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
    {% filter indent(4) %}{{ require::own_table(table) }}{% endfilter %}

    {% filter indent(4) %}{{ require::has_columns(table, columns) }}{% endfilter %}

    {% filter indent(4) %}{{ require::refuse(self.problem()) }}{% endfilter %}
    {% filter indent(4) %}{{ stamps::try_out(self.trial(), attribute) }}{% endfilter %}
END $body$;

SELECT {{ names.qualified("setup") }}();

{{ change -}}
{% include "auto_fill/foreign_keys.sql" -%}
CREATE OR REPLACE FUNCTION {{ fill }}() RETURNS trigger
{{ shared::as_owner() }}{{ stamps::formats() }}
AS $body$
#variable_conflict use_column
DECLARE
    {{ stamps::declare_touch() }}
BEGIN
    {% filter indent(4) %}{{ stamps::verify_touch() }}{% endfilter %}
    -- A touch of this very column has the last word.
    IF {{ shared::paused() }} OR {{ crate::change::TOUCH_VARIABLE }} = {{ crate::change::touch_of(spec.stamp.column, "") }} THEN
        RETURN NEW;
{%- if fills_inserts %}
    ELSIF TG_OP = 'INSERT' THEN
        {{ column.assign(value) }}
        RETURN NEW;
{%- endif %}
    ELSIF {{ self.is_set_by_the_statement() }} THEN
{%- if spec.force %}
        IF {{ self.is_action() }} THEN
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
        {{ column.assign(value) }}
{%- if spec.stamp.kind != crate::StampKind::Other %}
        -- A touch never turns a time back, not even by way of this trigger.
        IF {{ column.of("NEW") }} < {{ column.of("OLD") }} AND {{ crate::change::is_any_touch() }} THEN
            {{ column.assign(column.of("OLD")) }}
        END IF;
{%- endif %}
{%- if self.may_refer() %}
        IF {{ self.is_action() }} AND {{ names.qualified("is_vacated") }}(TG_RELID, OLD, NEW) THEN
            {{ column.assign(column.of("OLD")) }}
        END IF;
{%- endif %}
    END IF;
    RETURN NEW;
END $body$;
{%- if fills_inserts %}

CREATE OR REPLACE TRIGGER "{{ self.trigger("fill_insert") }}"
BEFORE INSERT ON {{ table }}
FOR EACH ROW {% if !spec.force %}WHEN (NEW.{{ column }} IS NULL) {% endif %}EXECUTE FUNCTION {{ fill }}();
{%- endif %}

-- A row that is only being shifted has not changed.
CREATE OR REPLACE TRIGGER "{{ self.trigger("fill_update") }}"
BEFORE UPDATE ON {{ table }}
FOR EACH ROW WHEN ({{ crate::shift::is_hinted_in_clause() }} IS NOT TRUE)
EXECUTE FUNCTION {{ fill }}();

{{ stamps::pin(self.trigger("pin"), table, columns, fill) }}
