{%- import "shared.sql" as shared -%}
{#- The option `functions`: the routine under names of the user's, for any client. -#}

{%- match self -%}

{%- when Self::Create(unit, functions) -%}
CREATE OR REPLACE FUNCTION {{ unit.qualified(TEXT_ROLE) }}(value anyelement) RETURNS text STABLE
{{ shared::as_caller() }} SET datestyle = ISO SET extra_float_digits = 3
AS $body$
BEGIN
    RETURN value::text;
END $body$;

-- Creates the functions that clients call. Their arguments have the types that the columns have now, and a
-- label says whose they are.
CREATE OR REPLACE FUNCTION {{ unit.qualified("setup_functions") }}() RETURNS void
{{ shared::as_owner() }}
AS $body$
DECLARE
    -- A literal is an integer or a bigint, and only a bigint takes both.
    types jsonb := (
        SELECT jsonb_object_agg(a.attname, CASE WHEN base.oid IN ('int2'::regtype, 'int4'::regtype) THEN 'bigint'
            ELSE format_type(base.oid, -1) END)
        FROM pg_attribute a JOIN pg_type y ON y.oid = a.atttypid,
            coalesce(nullif(y.typbasetype, 0), y.oid) base (oid)
        WHERE a.attrelid = {{ unit.table.oid() }} AND a.attnum > 0);
BEGIN
{%- for function in functions.all %}
    EXECUTE $query$ CREATE OR REPLACE FUNCTION ${schema}.{{ functions.name(function) }}( $query$
        || array_to_string(ARRAY[{{ function.parameters().join(", ") }}]::text[], ', ') || $query$ )
    RETURNS {% if function.returns_rows() %}SETOF {{ unit.table }}{% else %}void{% endif %}
    LANGUAGE plpgsql SET array_nulls = on
    AS $function$ <<"{{ unit.names.object(&function.role()) }}">>
{%- if function.returns_rows() %}
    DECLARE
        orm_triggers_row record;
    BEGIN
        -- The plan of a query for all columns would outlive a change of them.
        FOREACH orm_triggers_row IN ARRAY coalesce({{ unit.qualified(ROUTINE_ROLE) }}(
            {{ function.request(unit) }}) ->> 'rows', '{}')::{{ unit.table }}[]
        LOOP
            RETURN NEXT orm_triggers_row;
        END LOOP;
{%- else %}
    BEGIN
        PERFORM {{ unit.qualified(ROUTINE_ROLE) }}({{ function.request(unit) }});
{%- endif %}
    END $function$ $query$;
{%- endfor %}
END $body$;

{#- As in `unit/require.sql`. -#}
{%- when Self::Problem(unit, functions) -%}
{%- if let Some(name) = functions.overlong() -%}
format('the name %s is longer than 63 bytes; choose a shorter start with functions = "..."', {{ self::literal(name) }})
{%- else -%}
(SELECT format('the name of the function %s is taken; rename or drop that one, or choose another start for '
        'these names with functions = "..."', p.oid::regprocedure)
 FROM pg_class c JOIN pg_proc p ON p.pronamespace = c.relnamespace
 WHERE c.oid = target AND p.proname = ANY ({{ functions.names() }})
   AND {{ PgCatalog::FunctionName("p") }} !~ {{ unit.names.pattern() }}
 ORDER BY p.proname LIMIT 1)
{%- endif -%}

{%- endmatch -%}
