{#- $1: a JSON array of tables. One that names no schema is in the first schema of the search
    path that has it, or has what we installed on it before it was dropped or renamed. -#}
SELECT json_build_object(
    'current', current_schema(),
    'schemas', coalesce(json_agg(coalesce(
        wanted.item ->> 'schema',
        (SELECT n.nspname::text
         FROM unnest(current_schemas(false)) WITH ORDINALITY path (name, place)
         JOIN pg_namespace n ON n.nspname = path.name
         WHERE EXISTS (SELECT FROM pg_class c
                       WHERE c.relnamespace = n.oid AND c.relname = (wanted.item ->> 'table')::name)
            OR EXISTS (SELECT FROM pg_proc p
                       WHERE p.pronamespace = n.oid AND p.proname = (wanted.item ->> 'marker')::name)
         ORDER BY path.place LIMIT 1),
        current_schema()::text) ORDER BY wanted.place), '[]'))::text
FROM json_array_elements($1::json) WITH ORDINALITY wanted (item, place)
