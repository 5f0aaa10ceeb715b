{%- import "shared.sql" as shared -%}
{%- if let Some(generated) = generated -%}
-- The table's generated columns, each as null. Being IMMUTABLE, this runs when a caller is planned,
-- not for each write; its `regclass` constant has the caller planned again after ALTER TABLE.
CREATE OR REPLACE FUNCTION {{ generated }}(target regclass) RETURNS jsonb IMMUTABLE
{{ shared::as_owner() }}
AS $body$
BEGIN
    RETURN (SELECT coalesce(jsonb_object_agg(a.attname, NULL::text), '{}') FROM pg_attribute a
            WHERE a.attrelid = target AND a.attgenerated <> '' AND NOT a.attisdropped);
END $body$;

{% if let Some(blanks) = blanks -%}
-- The same with these columns too; or NULL if one is of a domain, which might not take that.
CREATE OR REPLACE FUNCTION {{ blanks }}(target regclass, columns name[]) RETURNS jsonb IMMUTABLE
{{ shared::as_owner() }}
AS $body$
BEGIN
    RETURN (SELECT jsonb_object_agg(a.attname, NULL::text) FROM pg_attribute a JOIN pg_type y ON y.oid = a.atttypid
            WHERE a.attrelid = target AND (a.attgenerated <> '' OR a.attname = ANY (columns))
            HAVING every(y.typtype <> 'd'));
END $body$;

{% endif -%}
{% endif -%}
