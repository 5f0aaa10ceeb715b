{#- $1: a JSON array of schemas. Returns our objects in them, and their tables. -#}
WITH scope AS (SELECT json_array_elements_text($1::json)::name AS name),
object AS MATERIALIZED (
    -- Not `identity`: spelling it out fails for an object that is being dropped.
    SELECT kind, oid, name, schema FROM (
        {{ PgCatalog::Objects("ANY (ARRAY(SELECT name FROM scope))", pattern) }}
        {{ PgCatalog::EventTriggers("ANY (ARRAY(SELECT name FROM scope))", pattern) }}
    ) ours WHERE NOT (kind = 'TRIGGER' AND name ~ '_{{ FENCE_ROLE }}$')
)
SELECT json_build_object(
    'server', current_setting('server_version_num')::integer,
    'objects', ARRAY(
        SELECT json_build_object(
            'kind', o.kind, 'schema', o.schema, 'name', o.name,
            'fingerprint', {{ PgCatalog::AnyFingerprint }},
            'function', called.proname, 'on_table', host.relname,
            'takes_rows', {{ PgCatalog::TakesRows("t") }},
            'disabled', (e.evtenabled IN ('D', 'R') OR (t.tgfoid, t.tgname) IN (
                -- Its copies on partitions count too.
                SELECT off.tgfoid, off.tgname FROM pg_trigger off WHERE off.tgenabled IN ('D', 'R'))
                AND t.oid IS NOT NULL) IS TRUE,
            'owner', f.proowner::text, 'comment', d.description)
        FROM object o
        LEFT JOIN pg_trigger t ON o.kind = 'TRIGGER' AND t.oid = o.oid
        LEFT JOIN pg_event_trigger e ON o.kind = 'EVENT TRIGGER' AND e.oid = o.oid
        LEFT JOIN pg_proc called ON called.oid = coalesce(t.tgfoid, e.evtfoid)
        LEFT JOIN pg_class host ON host.oid = t.tgrelid
        LEFT JOIN pg_proc f ON o.kind = 'FUNCTION' AND f.oid = o.oid
        LEFT JOIN pg_description d ON d.objoid = f.oid AND d.classoid = 'pg_proc'::regclass
        ORDER BY o.schema, o.name),
    'tables', ARRAY(
        SELECT json_build_object(
            'schema', n.nspname, 'name', c.relname, 'owner', c.relowner::text,
            'columns', ARRAY(
                SELECT a.attname FROM pg_attribute a WHERE a.attrelid = c.oid AND a.attnum > 0),
            'oid', c.oid::text,
            'numbers', (SELECT coalesce(json_object_agg(a.attname, a.attnum), '{}') FROM pg_attribute a
                        WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped),
            'comment', (SELECT d.description FROM pg_description d
                        WHERE d.objoid = c.oid AND d.classoid = 'pg_class'::regclass AND d.objsubid = 0),
            'types', (
                SELECT coalesce(json_object_agg(a.attname,
                    concat_ws(' ', a.atttypid, a.atttypmod, a.attcollation)), '{}')
                FROM pg_attribute a JOIN pg_type y ON y.oid = a.atttypid AND y.typtype <> 'd'
                WHERE a.attrelid = c.oid AND a.attnum > 0),
            'shares_rows', {{ PgCatalog::SharesRows("c") }},
            'hides_rows', EXISTS (
                SELECT FROM pg_roles r
                WHERE r.oid = c.relowner AND {{ RowSecurity::Hides("c", "r", READS) }}),
            'partitions', ARRAY(
                SELECT json_build_object('name', {{ PgCatalog::PartitionName("p", "c") }}, 'is_fenced', (
                    SELECT count(*) = 2 FROM pg_trigger t WHERE t.tgrelid = p.oid AND t.tgenabled = 'O'
                      AND t.tgname ~ {{ pattern }} AND t.tgname ~ '_{{ FENCE_ROLE }}$'))
                FROM {{ PgCatalog::PartitionTree("c.oid") }} part
                JOIN pg_class p ON p.oid = part.relid AND p.oid <> c.oid WHERE c.relkind = 'p' ORDER BY p.relname),
            'indexes', ARRAY(
                SELECT to_json(found.columns) FROM (
                    {{ PgCatalog::OrderedIndexes("c.oid") }}
                ) found))
        FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
        WHERE n.nspname IN (SELECT name FROM scope) AND c.relkind IN ('r', 'p', 'v')
          AND c.relname !~ {{ pattern }}))::text
