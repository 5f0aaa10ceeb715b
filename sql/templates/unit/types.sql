{%- import "shared.sql" as shared -%}
{#- An extension's type has its operators in its own schema. A function that lacks that on its search path would
    compare citext as text. `compared` are the columns that a unit compares, table by table. -#}

{%- match self -%}

{#- Joins to column `a` its type `y`, beneath any domains. -#}
{%- when Self::JoinBase -%}
JOIN LATERAL (
    WITH RECURSIVE layer AS (
        SELECT y.* FROM pg_type y WHERE y.oid = a.atttypid
        UNION ALL
        SELECT y.* FROM layer JOIN pg_type y ON y.oid = layer.typbasetype)
    TABLE layer) y ON y.typtype = 'b'

{#- Column `a` has one of these `types`, beneath any domains. -#}
{%- when Self::IsAmong(types) -%}
EXISTS (
    SELECT FROM (SELECT) here {{ Types::JoinBase }}
    WHERE y.oid = ANY ('{{ "{" }}{{ types }}}'::regtype[]))

{#- An array of those schemas. -#}
{%- when Self::Schemas(compared) -%}
ARRAY(
    SELECT DISTINCT n.nspname FROM pg_attribute a
    {{ Types::JoinBase }}
    JOIN pg_namespace n ON n.oid = y.typnamespace AND n.nspname <> 'pg_catalog'
    WHERE y.typcategory <> 'A' AND (
{%- for (table, columns) in compared.iter() %}{% if !loop.first %}
        OR {% endif %}a.attrelid = {{ table.listed() }}
        AND a.attname = ANY ({{ columns.names() }})
{%- endfor %})
    ORDER BY 1)

{#- The body of a block that adds them to the path of each function that the unit has so far. -#}
{%- when Self::Widen(names, compared) -%}
DECLARE
    schemas name[] := {{ Types::Schemas(compared) }};
    item record;
BEGIN
    FOR item IN
        SELECT p.oid::regprocedure AS name, s.path, string_agg(quote_ident(other), ', ' ORDER BY other) AS lacking
        FROM pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace, unnest(p.proconfig) s (path),
            unnest(schemas) other
        WHERE schemas <> '{}' AND n.nspname = ${schema_name} AND p.proname ~ {{ names.pattern() }}
          AND starts_with(s.path, 'search_path=') AND NOT {{ Types::IsOnPath("other", "s.path") }}
        GROUP BY 1, 2
    LOOP
        EXECUTE format('ALTER FUNCTION %s SET %s %s, pg_temp',
            item.name, left(item.path, -length(' pg_temp')), item.lacking);
        PERFORM set_config('{{ WIDENED }}', 'on', true);
    END LOOP;
END

{#- `path` is a function's setting, which may have any name in quotes. -#}
{%- when Self::IsOnPath(schema, path) -%}
(strpos(translate({{ path }}, '"', ''), ' ' || translate({{ schema }}, '"', '') || ',') > 0)

{#- Follows the function `setup`, and calls it. A unit that starts so ends with `Finish`. -#}
{%- when Self::RunSetup(names, compared) -%}
-- Lets the functions find the operators of an extension's type, which are in its schema.
CREATE OR REPLACE FUNCTION {{ names.qualified(PATH_ROLE) }}() RETURNS void
{{ shared::as_owner() }}
AS $body$
{{ Types::Widen(names, compared) }} $body$;

{{ Types::Finish(names) }}
SELECT {{ names.qualified("setup") }}();

{%- when Self::Finish(names) -%}
SELECT {{ names.qualified(PATH_ROLE) }}();

{#- A problem, as in `require.sql`, of these columns of `target`. `table` is the unit's own. -#}
{%- when Self::Incomparable(names, table, column_names) -%}
(SELECT verdict.found
 FROM pg_attribute a
 {{ Types::JoinBase }}
 JOIN pg_namespace n ON n.oid = y.typnamespace
 JOIN pg_class own ON own.oid = {{ table.listed() }},
     LATERAL (SELECT format('column %I of %s has the type %s, ', a.attname, target, y.oid::regtype) || CASE
    WHEN y.typcategory = 'A' OR NOT EXISTS (
        SELECT FROM pg_opclass o JOIN pg_am m ON m.oid = o.opcmethod AND m.amname = 'btree'
        LEFT JOIN pg_cast k ON k.casttarget = o.opcintype AND (k.castmethod, k.castcontext) = ('b', 'i')
        WHERE o.opcdefault AND y.oid IN (o.opcintype, k.castsource))
        THEN 'which the triggers cannot compare; use an enum or a sortable type other than an array'
    WHEN NOT has_schema_privilege(own.relowner, n.oid, 'USAGE') THEN format(
        'whose operators the triggers may not use; run: GRANT USAGE ON SCHEMA %I TO %s;',
        n.nspname, own.relowner::regrole)
    WHEN n.nspname <> 'pg_catalog' AND EXISTS (
        SELECT FROM pg_proc p, unnest(p.proconfig) s (path)
        WHERE p.pronamespace = own.relnamespace AND p.proname = '{{ names.setup() }}'
          AND starts_with(s.path, 'search_path=') AND NOT {{ Types::IsOnPath("n.nspname", "s.path") }})
        THEN 'which was not in that schema when the triggers were installed; pipe `triggers sql` into psql'
    END) verdict (found)
 WHERE a.attrelid = target AND a.attname = ANY ({{ column_names }}) AND verdict.found IS NOT NULL
 LIMIT 1)

{%- endmatch -%}
