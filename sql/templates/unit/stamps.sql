{%- import "shared.sql" as shared -%}
{#- What `#[auto_fill]` and `#[cascade_touch]` share. -#}

{#- Plans `statement`, so that a mistake in a user's expression fails the installation and not a
    later write. Part of a `setup` function. -#}
{%- macro try_out(statement, attribute) -%}
BEGIN
    FOR problem IN EXPLAIN
        {{ statement }}
    LOOP
    END LOOP;
EXCEPTION WHEN syntax_error_or_access_rule_violation OR data_exception OR feature_not_supported OR invalid_schema_name THEN
    {{ shared::raise(TriggerError::InvalidValue) }} || format(
        '%s on %s does not fit the database: %s; check the types of its columns, and in `value` write '
        'a field as old.field and name the schema of anything outside the table''s',
        {{ attribute }}, {{ table.label() }}, SQLERRM);
END;
{%- endmacro -%}

{#- Ends the head of a function that evaluates the value. -#}
{%- macro formats() -%}
{%- if spec.stamp.depends_on_formats() %}
{{ shared::standard_formats() }}
{%- endif -%}
{%- endmacro -%}

{%- macro declare_touch() -%}
{{ crate::change::TOUCH_VARIABLE }} text := current_setting('{{ crate::setting::TOUCH }}', true);
{%- endmacro -%}

{#- Forgets a touch that is not this statement's. Those of format 1 do not say whose they are. -#}
{%- macro verify_touch() -%}
IF {{ crate::change::TOUCH_VARIABLE }} <> '' AND {{ is_foreign_touch() }} THEN
    IF NOT EXISTS (SELECT FROM pg_proc p WHERE p.proname ~ '^_ot1_.*_touch$' AND strpos(p.prosrc, '{{ crate::setting::TOUCHER }}') = 0) THEN
        {{ crate::change::TOUCH_VARIABLE }} := '';
    END IF;
END IF;
{%- endmacro -%}

{%- macro is_foreign_touch() -%}
current_setting('{{ crate::setting::TOUCHER }}', true) IS DISTINCT FROM {{ crate::hint::STATEMENT_ID }}
{%- endmacro -%}

{#- PL/pgSQL would go on with a column's old type in every open session. -#}
{%- macro pin(name, host, pinned, function) -%}
-- This trigger never fires. It keeps these columns from being dropped or retyped under the others.
CREATE OR REPLACE TRIGGER "{{ name }}"
BEFORE UPDATE OF {{ pinned.list() }} ON {{ host }}
FOR EACH STATEMENT WHEN (false) EXECUTE FUNCTION {{ function }}();
{%- endmacro -%}
