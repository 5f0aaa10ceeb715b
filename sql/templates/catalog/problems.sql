{#- Gives a JSON array with each problem, or null. The search path is pinned meanwhile, as in `setup`:
    an array's elements are evaluated in order. -#}
SELECT (ARRAY[
    pg_catalog.set_config('search_path', 'pg_catalog, pg_temp', true),
    pg_catalog.to_json(ARRAY[
{%- for problem in problems %}{% if !loop.first %},{% endif %}
        {{ problem }}
{%- endfor %}])::text,
    pg_catalog.set_config('search_path', session.own_path, true)])[2]
FROM (SELECT pg_catalog.current_setting('search_path') AS own_path, ARRAY(
    SELECT l.relation FROM pg_locks l JOIN pg_database d ON d.oid = l.database AND d.datname = current_database()
    WHERE l.locktype = 'relation' AND l.mode = 'AccessExclusiveLock' AND l.pid IS DISTINCT FROM pg_backend_pid())
        AS busy
    OFFSET 0) session
