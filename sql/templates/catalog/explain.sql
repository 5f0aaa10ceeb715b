{%- import "numbers.sql" as number -%}
{#- $1: a table's name, with or without its schema. Gives no row if there is no such table. -#}
SELECT json_build_object(
    'table', format('%I.%I', n.nspname, c.relname), 'is_view', c.relkind = 'v',
    'triggers', ARRAY(
        SELECT json_build_object(
            'name', t.tgname, 'kind', t.tgtype, 'mode', t.tgenabled, 'is_deferred', t.tginitdeferred,
            'function', t.tgfoid::regproc,
            'columns', ARRAY(SELECT a.attname FROM pg_attribute a
                             WHERE a.attrelid = c.oid AND a.attnum = ANY (t.tgattr) ORDER BY a.attnum),
            'condition', CASE WHEN t.tgqual IS NOT NULL THEN substring(
                pg_get_triggerdef(t.oid, true) FROM ' FOR EACH [A-Z]+ WHEN \((.*)\) EXECUTE FUNCTION ') END,
            'constraint', (SELECT k.conname FROM pg_constraint k WHERE k.oid = t.tgconstraint AND t.tgisinternal),
            'marker', (
                SELECT obj_description(s.oid, 'pg_proc')
                FROM pg_proc p JOIN pg_proc s ON s.pronamespace = p.pronamespace
                WHERE p.oid = t.tgfoid
                  AND s.proname = substring(p.proname FROM '^(_ot[0-9]+_.*_{{ number::any_tag() }}_)[a-z_]+$')
                      || 'setup' LIMIT 1))
        FROM pg_trigger t WHERE t.tgrelid = c.oid ORDER BY t.tgname))::text
FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
WHERE c.relkind IN ('r', 'p', 'v', 'f')
  AND (c.relname::text = $1 AND pg_table_is_visible(c.oid)
       OR $1 IN (n.nspname || '.' || c.relname, format('%I.%I', n.nspname, c.relname)))
ORDER BY c.relname::text = $1 DESC
LIMIT 1
