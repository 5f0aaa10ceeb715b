-- A trigger's condition keeps the functions that it finds now, so the session's path must play no part.
SELECT pg_catalog.set_config('ot1.path', pg_catalog.current_setting('search_path'), true),
    pg_catalog.set_config('search_path', pg_catalog.format('pg_catalog, %I, pg_temp', ${schema_name}), true);

{{ statements }}

SELECT set_config('search_path', current_setting('ot1.path'), true);
