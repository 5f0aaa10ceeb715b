{%- import "shared.sql" as shared -%}
{%- if let Some(generated) = generated -%}
-- The table's generated columns, each as null. Being IMMUTABLE, this runs when a caller is planned,
-- not for each write; its `regclass` constant has the caller planned again after ALTER TABLE.
CREATE FUNCTION {{ generated }}(target regclass) RETURNS jsonb IMMUTABLE
{{ shared::as_owner() }}
AS $body$
BEGIN
    RETURN (SELECT coalesce(jsonb_object_agg(a.attname, NULL::text), '{}') FROM pg_attribute a
            WHERE a.attrelid = target AND a.attgenerated <> '' AND NOT a.attisdropped);
END $body$;

{% endif -%}
