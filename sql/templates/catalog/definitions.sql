{%- import "numbers.sql" as number -%}
{#- The statements that create one unit again, each with its phase. -#}
SELECT step.phase, step.statement
FROM (
    {{ PgCatalog::Objects("${schema_name}", pattern) }}
) o
-- `setup` creates the functions whose names the user chose.
LEFT JOIN pg_proc p ON o.kind = 'FUNCTION' AND p.oid = o.oid AND p.proname = o.name
LEFT JOIN pg_trigger t ON o.kind = 'TRIGGER' AND t.oid = o.oid
CROSS JOIN LATERAL (VALUES
    (CASE WHEN p.proname ~ '_{{ number::any_tag() }}_setup[a-z_]*$' THEN 1 ELSE 4 END,
        pg_get_functiondef(p.oid)),
    -- A column may have got an extension's type.
    (2, CASE WHEN p.proname ~ '_{{ PATH_ROLE }}$' THEN 'SELECT ' || o.identity END),
    (3, CASE WHEN p.proname ~ '_setup$' THEN 'SELECT ' || o.identity END),
    (5, CASE WHEN p.proname ~ '_{{ PATH_ROLE }}$' THEN 'SELECT ' || o.identity END),
    -- A unit with a user's condition has a function that creates its triggers.
    (6, CASE WHEN p.proname ~ '_triggers$' THEN 'SELECT ' || o.identity END),
    (6, CASE WHEN o.name ~ {{ TALLY }} OR NOT EXISTS (
        SELECT FROM pg_proc c JOIN pg_namespace n ON n.oid = c.pronamespace
        WHERE n.nspname = o.schema AND c.proname ~ {{ pattern }} AND c.proname ~ '_triggers$')
            THEN pg_get_triggerdef(t.oid) END),
    (7, format('ALTER TABLE %s ', t.tgrelid::regclass)
        || CASE t.tgenabled WHEN 'D' THEN 'DISABLE' WHEN 'R' THEN 'ENABLE REPLICA' WHEN 'A' THEN 'ENABLE ALWAYS' END
        || format(' TRIGGER %I', o.name)),
    (7, 'COMMENT ON FUNCTION ' || o.identity || ' IS ' || quote_literal(obj_description(p.oid, 'pg_proc'))),
    (8, CASE WHEN p.proname ~ '_repair$' THEN 'SELECT ' || o.identity END),
    (9, CASE WHEN p.proname ~ '_(catch_up|realign)$' THEN 'SELECT ' || o.identity END)
) step (phase, statement)
-- `realign` fences the partitions that there are then.
WHERE step.statement IS NOT NULL AND NOT (o.kind = 'TRIGGER' AND o.name ~ '_{{ FENCE_ROLE }}$')
ORDER BY step.phase, o.name
