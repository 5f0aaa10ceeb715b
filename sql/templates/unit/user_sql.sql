{%- import "shared.sql" as shared -%}
{#- For units that hold a user's SQL. The including template has `table` and `attribute`. -#}

{%- macro language(security) -%}
LANGUAGE plpgsql SECURITY {{ security.keyword() }} SET search_path = pg_catalog, ${schema}, {{ security.other_schemas() }}
{%- endmacro -%}

{#- Ends a block, and says which attribute's SQL is at fault. -#}
{%- macro explain_mistake(advice) -%}
EXCEPTION WHEN syntax_error_or_access_rule_violation OR data_exception OR feature_not_supported OR invalid_schema_name THEN
    {{ shared::raise(TriggerError::InvalidValue) }} || format(
        '%s on %s does not fit the database: %s; {{ advice }}',
        {{ attribute }}, {{ table.label() }}, SQLERRM);
{%- endmacro -%}

{#- Plans the condition, so that a mistake fails the installation and not a later write. With two
    aliases, a bare column name is ambiguous. Part of a `setup` function. -#}
{%- macro try_out(when) -%}
{%- if let Some(when) = when %}
BEGIN
    FOR problem IN EXPLAIN
        SELECT FROM {{ table }} old_row, {{ table }} new_row WHERE {{ when.of("old_row", "new_row") }}
    LOOP
    END LOOP;
{{ explain_mistake("in `when`, write a field as old.field or new.field, and name the schema of anything in another") }}
END;
{%- endif -%}
{%- endmacro -%}

{#- Around CREATE TRIGGER, so that a name means in a WHEN clause what it does in the function. -#}
{%- macro begin_triggers(security) -%}
DO $body$
DECLARE
    own_path text := current_setting('search_path');
BEGIN
    PERFORM set_config('search_path', format('pg_catalog, %I, {{ security.other_schemas() }}', ${schema_name}), true);
{%- endmacro -%}

{%- macro end_triggers() -%}
    PERFORM set_config('search_path', own_path, true);
{{ explain_mistake("correct the attribute") }}
END $body$;
{%- endmacro -%}
