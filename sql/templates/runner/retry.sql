GET STACKED DIAGNOSTICS failed_in = PG_EXCEPTION_CONTEXT;
-- The table is the one that we asked for, or the first that the failed statement names.
SELECT c.oid::regclass AS name, l.virtualtransaction, CASE WHEN l.pid IS NULL THEN 'a prepared transaction' ELSE
    format('process %s (%s)', l.pid, concat_ws(', ', 'role ' || a.usename,
        'application ' || nullif(a.application_name, ''), nullif(a.backend_type, 'client backend'), a.state,
        'its transaction began at ' || date_trunc('second', a.xact_start))) END AS blocker
INTO item
FROM pg_locks l JOIN pg_database d ON d.oid = l.database AND d.datname = current_database()
JOIN pg_class c ON c.oid = l.relation AND c.relkind IN ('r', 'p', 'v') AND c.relnamespace <> 'pg_catalog'::regnamespace
LEFT JOIN pg_stat_activity a ON a.pid = l.pid,
    array_position(regexp_split_to_array(failed_in, '[[:space:]".(),;]+'), c.relname::text) mention
WHERE l.granted AND l.pid IS DISTINCT FROM pg_backend_pid()
  AND (awaited IS NOT NULL OR mention IS NOT NULL) AND (
      awaited IS NULL OR awaited IN (SELECT c.oid UNION SELECT pg_partition_root(c.oid)) OR c.oid IN (
          SELECT v.refobjid FROM pg_rewrite r JOIN pg_depend v ON v.classid = r.tableoid AND v.objid = r.oid
          WHERE r.ev_class = awaited))
ORDER BY l.virtualtransaction = culprit DESC, l.virtualtransaction = ANY (earlier) DESC,
    CASE WHEN awaited IS NULL THEN mention END,
    l.mode IN ('AccessShareLock', 'RowShareLock'), a.xact_start
LIMIT 1;
IF SQLSTATE = '55P03' THEN
    timeouts := timeouts + 1;
    repeats := CASE WHEN item.virtualtransaction = culprit THEN repeats + 1 ELSE 1 END;
    culprit := item.virtualtransaction;
END IF;
IF repeats = {{ ATTEMPTS }}
    OR began > first_began + interval '{{ PATIENCE }}' + {{ 2 * ATTEMPTS }} * session_timeout::interval
THEN
    {{ LockTimeout.raise() }} || format(
        'gave up waiting for %s, which is in use by %s; nothing was changed; end that transaction, try again '
        'at a quieter time, or set lock_timeout to wait longer',
        coalesce(item.name::text, awaited::text, concat_ws('.', schema, step ->> 'table')),
        coalesce(item.blocker, 'other transactions'));
END IF;
-- Next time, start with this table if most writers do, or if it is the one that takes long.
IF awaited IS NOT NULL AND (crossing > {{ number::majority() }} OR SQLSTATE = '55P03' AND repeats > 1) THEN
    tables := awaited || array_remove(tables, awaited);
END IF;
PERFORM pg_sleep_for(least(clock_timestamp() - began, wait));
