{#- For a unit that was just made again from its `definitions`. -#}
SELECT pg_catalog.set_config('ot1.path', pg_catalog.current_setting('search_path'), true),
    pg_catalog.set_config('search_path', 'pg_catalog, pg_temp', true);

DO $body$
DECLARE
    listing text := {{ Objects::Listing(true) }};
    target regclass := {{ table.oid() }};
    table_owner regrole;
    objects jsonb;
    item record;
    granted record;
BEGIN
    EXECUTE listing INTO objects USING ${schema_name}::name, {{ pattern }};
    {{ Objects::HandOver }}

    -- A column's new type changes the fingerprint of a user's condition that has a constant, and that of a function
    -- whose search path it has added to.
    SELECT o.identity, obj_description(o.oid, 'pg_proc')::jsonb AS marker INTO item
    FROM {{ Objects::Rows("objects") }} WHERE o.kind = 'FUNCTION' AND o.name ~ '_setup$';
    EXECUTE listing INTO objects USING ${schema_name}::name, {{ pattern }};
    objects := jsonb_path_query_array(objects,
        '$[*] ? (@.kind == "TRIGGER" && $conditions == true || @.kind == "FUNCTION" && $path == "on")',
        jsonb_build_object('path', current_setting('{{ WIDENED }}', true), 'conditions', EXISTS (
            SELECT FROM {{ Objects::Rows("objects") }} WHERE o.kind = 'FUNCTION' AND o.name ~ '_triggers$')));
    IF item.marker IS NOT NULL AND objects <> '[]' THEN
        EXECUTE format('COMMENT ON FUNCTION %s IS %L', item.identity,
            jsonb_set(item.marker, '{objects}', item.marker -> 'objects' || {{ Objects::Fingerprints("objects") }}));
    END IF;
END $body$;

SELECT set_config('search_path', current_setting('ot1.path'), true);
