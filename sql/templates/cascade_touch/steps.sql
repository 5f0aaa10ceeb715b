{%- import "shared.sql" as shared -%}
{%- import "unit/require.sql" as require -%}
{%- import "unit/stamps.sql" as stamps -%}
{#- Runs of PL/pgSQL that several functions share. A user's expression may name any column, so
    columns win over variables here, and queries reach those through the label `ours`. -#}

{#- `target` is another table than the child's, and the child's owner can read all of it. -#}
{%- macro reachable(other) -%}
IF target IS NULL THEN
    {{ shared::raise(TriggerError::MissingTable) }} || format(
        'table %s does not exist; create it before the triggers of %s, or give its entity a schema_name',
        {{ other.table.label() }}, {{ table.label() }});
END IF;
{{ require::has_columns(other.table, other.columns) }}
SELECT CASE
    WHEN NOT (has_table_privilege(r.oid, c.oid, 'SELECT') AND has_schema_privilege(r.oid, c.relnamespace, 'USAGE')) THEN format(
        '%s owns %s, but may not read %s; run: GRANT USAGE ON SCHEMA %s TO %1$s; GRANT SELECT ON %3$s TO %1$s;',
        table_owner, {{ table.label() }}, {{ other.table.label() }}, c.relnamespace::regnamespace)
    WHEN c.relrowsecurity AND NOT (r.rolsuper OR r.rolbypassrls)
        AND (c.relforcerowsecurity OR NOT pg_has_role(r.oid, c.relowner, 'USAGE')) THEN format(
        'row-level security would hide rows of %s from %s, which owns %s; give that role BYPASSRLS, '
        'or run: ALTER TABLE %1$s NO FORCE ROW LEVEL SECURITY, OWNER TO %2$s;',
        {{ other.table.label() }}, table_owner, {{ table.label() }}) END
INTO problem FROM pg_class c, pg_roles r WHERE c.oid = target AND r.oid = table_owner;
IF problem IS NOT NULL THEN
    {{ shared::raise(TriggerError::UnsuitableTable) }} || problem;
END IF;
{%- endmacro -%}

{#- For a function that reads or writes other tables. Without row security, hidden rows are an
    error instead of a touch that is lost. -#}
{%- macro settings() -%}
{{ shared::as_owner() }}
{{ shared::by_index() }} SET row_security = off{{ stamps::formats() }}
{%- endmacro -%}

{%- macro declare_touch() -%}
outer_touch text := current_setting('{{ crate::setting::TOUCH }}', true);
    outer_toucher text := current_setting('{{ crate::setting::TOUCHER }}', true);
{%- endmacro -%}

{%- macro begin_touch() -%}
unused := set_config('{{ crate::setting::TOUCH }}', {{ crate::change::touch_of(spec.stamp.column, " + 1") }}, true)
    || set_config('{{ crate::setting::TOUCHER }}', {{ crate::hint::VARIABLE }}, true);
{%- endmacro -%}

{%- macro end_touch() -%}
unused := set_config('{{ crate::setting::TOUCH }}', outer_touch, true) || set_config('{{ crate::setting::TOUCHER }}', outer_toucher, true);
{%- endmacro -%}

{#- A statement that is not part of a touch has visited nothing yet. -#}
{%- macro forget_visits() -%}
{{ stamps::is_foreign_touch() }} AND set_config('{{ crate::setting::VISITED }}', '', true) IS NULL
{%- endmacro -%}

{#- The keys of the parents of `rows`, which are rows of `source`. -#}
{%- macro parent_keys(source, rows) -%}
{%- if let Some(link) = link -%}
{%- if source.is_link -%}
SELECT DISTINCT {{ referring.mirrored("r") }} FROM {{ rows }} r WHERE ({{ link.referring.of("r") }}) IS NOT NULL
{%- else -%}
SELECT DISTINCT {{ referring.mirrored("l") }}
FROM (SELECT DISTINCT {{ link.referenced.aliased("r") }} FROM {{ rows }} r) c
JOIN {{ link.related.table }} l ON ({{ link.referring.of("l") }}) = ({{ link.referenced.slots_of("c") }})
{%- endif -%}
{%- else -%}
SELECT DISTINCT {{ referring.mirrored("r") }} FROM {{ rows }} r
{%- endif -%}
{%- endmacro -%}
