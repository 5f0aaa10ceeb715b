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

{#- Around CREATE TRIGGER. In a function, a name means in a WHEN clause what it does in the body, and
    `without_triggers` has the clause as it was written, without the casts to a column's old type. -#}
{%- macro begin_triggers(security, has_condition) -%}
CREATE OR REPLACE FUNCTION {{ names.qualified("triggers") }}() RETURNS void
{{ language(security) }}
{%- if has_condition %}
{{ shared::standard_formats() }}
{%- endif %}
AS $body$
BEGIN
{%- endmacro -%}

{%- macro end_triggers() -%}
{{ explain_mistake("correct the attribute") }}
END $body$;

{{ widen_path() }}
SELECT {{ names.qualified("setup") }}();
SELECT {{ names.qualified("triggers") }}();
{%- endmacro -%}

{#- Follows the functions that compare the table's `columns`. -#}
{%- macro widen_path() -%}
-- An extension's type has its operators in its own schema. Without them, citext would be compared as text.
DO $body$
DECLARE
    schemas text := (
        SELECT string_agg(DISTINCT quote_ident(n.nspname), ', ')
        FROM pg_attribute a JOIN pg_type declared ON declared.oid = a.atttypid
        JOIN pg_type y ON y.oid IN (declared.oid, declared.typbasetype) AND y.typtype = 'b' AND y.typcategory <> 'A'
        JOIN pg_namespace n ON n.oid = y.typnamespace AND n.nspname NOT IN ('pg_catalog', ${schema_name})
        WHERE a.attrelid = {{ table.oid() }} AND a.attname = ANY ({{ columns.names() }}));
    item record;
BEGIN
    FOR item IN
        SELECT p.oid::regprocedure AS name, s.path FROM pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace,
            unnest(p.proconfig) s (path)
        WHERE n.nspname = ${schema_name} AND p.proname ~ {{ crate::names::pattern(names.tag.as_str()) }}
          AND starts_with(s.path, 'search_path=') AND strpos(s.path, ' ' || schemas || ',') = 0
    LOOP
        EXECUTE format('ALTER FUNCTION %s SET %s %s, pg_temp', item.name, left(item.path, -length(' pg_temp')), schemas);
    END LOOP;
END $body$;
{%- endmacro -%}
