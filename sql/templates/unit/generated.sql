{%- import "shared.sql" as shared -%}
{%- if let Some(helpers) = helpers -%}
-- These columns and the generated ones, each as null; or NULL if one is of a domain, which might not
-- take that. Being IMMUTABLE, this runs when a caller is planned, not for each write; its `regclass`
-- constant has the caller planned again after ALTER TABLE.
CREATE OR REPLACE FUNCTION {{ helpers.blanks }}(target regclass, columns name[]) RETURNS jsonb IMMUTABLE
{{ shared::as_owner() }}
AS $body$
BEGIN
    RETURN (SELECT coalesce(jsonb_object_agg(a.attname, NULL::text), '{}')
        FROM pg_attribute a JOIN pg_type y ON y.oid = a.atttypid
            WHERE a.attrelid = target AND (a.attgenerated <> '' OR a.attname = ANY (columns))
            HAVING every(y.typtype <> 'd') IS NOT FALSE);
END $body$;

-- Failing that, the generated columns as a stored row has them.
CREATE OR REPLACE FUNCTION {{ helpers.generated }}(target regclass, stored anyelement) RETURNS jsonb STABLE
{{ shared::as_owner() }} SET datestyle = ISO SET extra_float_digits = 2
AS $body$
BEGIN
    RETURN (SELECT jsonb_object_agg(a.attname, CASE WHEN y.typtype = 'd' THEN to_jsonb(stored) -> a.attname END)
            FROM pg_attribute a JOIN pg_type y ON y.oid = a.atttypid
            WHERE a.attrelid = target AND a.attgenerated <> '');
END $body$;

-- And any other value in a form that `jsonb_populate_record` reads back: JSON as it is, all else as text.
CREATE OR REPLACE FUNCTION {{ helpers.carried }}(value anyelement) RETURNS jsonb STABLE
{{ shared::as_owner() }} SET datestyle = ISO SET extra_float_digits = 2
AS $body$
BEGIN
    RETURN CASE WHEN pg_typeof(coalesce(value, NULL)) IN ('json', 'jsonb')
        THEN to_jsonb(value) ELSE to_jsonb(value::text) END;
END $body$;

{% endif -%}
