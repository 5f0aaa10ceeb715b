{%- import "shared.sql" as shared -%}
{#- For units that hold a user's SQL. -#}

{%- match self -%}

{%- when Self::Language(security) -%}
LANGUAGE plpgsql SECURITY {{ security.keyword() }}
SET search_path = pg_catalog, ${schema}, {{ security.other_schemas() }}

{#- Ends a block, and says which attribute's SQL is at fault. Where the block `only_plans`, the planner
    may have read a setting for an estimate. It is no mistake if only writers have that. -#}
{%- when Self::ExplainMistake(table, attribute, advice, only_plans) -%}
EXCEPTION WHEN syntax_error_or_access_rule_violation OR data_exception OR feature_not_supported
    OR invalid_schema_name
THEN
{%- if only_plans %}
    IF SQLERRM !~ '^unrecognized configuration parameter ".+[.]' THEN
{%- endif %}
    {{ InvalidValue.raise() }} || format(
        '%s on %s does not fit the database: %s; {{ advice }}',
        {{ attribute }}, {{ table.label() }}, SQLERRM);
{%- if only_plans %}
    END IF;
{%- endif -%}

{#- Plans the condition, so that a mistake fails the installation and not a later write. With two aliases, a
    bare column name is ambiguous. Part of a `setup` function. Uses `problem`. -#}
{%- when Self::TryOut(table, attribute, when) -%}
{%- if let Some(when) = when %}
BEGIN
    FOR problem IN EXPLAIN
        SELECT FROM {{ table }} old_row, {{ table }} new_row WHERE {{ when.of("old_row", "new_row") }}
    LOOP
    END LOOP;
{{ UserSql::ExplainMistake(table, attribute,
    "in `when`, write a field as old.field or new.field, and name the schema of anything in another", true) }}
END;
{%- endif -%}

{#- Around CREATE TRIGGER. In a function, a name means in a WHEN clause what it does in the body, and
    `without_triggers` has the clause as it was written, without the casts to a column's old type. -#}
{%- when Self::BeginTriggers(names, security, has_condition) -%}
CREATE OR REPLACE FUNCTION {{ names.qualified("triggers") }}() RETURNS void
{{ UserSql::Language(security) }}
{%- if has_condition %}
{{ shared::standard_formats() }}{{ shared::standard_zones() }}
{%- endif %}
AS $body$
BEGIN

{%- when Self::EndTriggers(names, table, attribute, columns) -%}
{{ UserSql::ExplainMistake(table, attribute, "correct the attribute", false) }}
END $body$;

{{ UserSql::WidenPath(names, table, columns) }}
SELECT {{ names.qualified("setup") }}();
SELECT {{ names.qualified("triggers") }}();

{#- Follows the functions that compare the table's `columns`. -#}
{%- when Self::WidenPath(names, table, columns) -%}
-- An extension's type has its operators in its own schema. Without them, citext would be compared as text.
DO $body$
{{ Types::Widen(names, &table.comparing(columns)) }} $body$;

{%- endmatch -%}
