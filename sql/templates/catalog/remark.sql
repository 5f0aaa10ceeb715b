{#- For a unit whose `triggers` function has just created its triggers again. A constant in a
    user's condition takes the column's new type, and so changes the fingerprint. -#}
{%- import "catalog/queries.sql" as catalog -%}
DO $body$
DECLARE
    item record;
BEGIN
    WITH ours AS (
        {% filter indent(8) %}{{ catalog::objects("${schema_name}", pattern) }}{% endfilter %}
    )
    SELECT s.identity, obj_description(s.oid, 'pg_proc')::jsonb AS marker, (
        SELECT jsonb_object_agg(o.name, {% filter indent(8) %}{{ catalog::fingerprint() }}{% endfilter %})
        FROM ours o WHERE o.kind = 'TRIGGER') AS fingerprints
    INTO item FROM ours s
    WHERE s.name ~ '_setup$' AND EXISTS (SELECT FROM ours f WHERE f.kind = 'FUNCTION' AND f.name ~ '_triggers$');
    IF item.marker IS NOT NULL THEN
        EXECUTE format('COMMENT ON FUNCTION %s IS %L', item.identity,
            jsonb_set(item.marker, '{objects}', item.marker -> 'objects' || item.fingerprints));
    END IF;
END $body$;
