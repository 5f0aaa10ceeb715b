-- With all writers out, none sees half of each version. Only dropping a trigger keeps readers out too.
-- The lock on a view goes on to its tables, which stay open to them.
exclusive := ARRAY(
    SELECT o.host FROM unnest(steps) s, {{ Objects::Rows("s -> 'objects'") }}
    JOIN pg_class c ON c.oid = o.host AND c.relkind <> 'v'
{%- if installs %}
    WHERE (kept -> (s ->> 'unit') ? o.oid::text) IS NOT TRUE
{%- endif %});
step := NULL;
-- In milliseconds: all of the wait for the first table, and half of it for each further one.
PERFORM set_config('lock_timeout', ceil(1000 * extract(epoch FROM wait))::text, true);
FOREACH awaited IN ARRAY tables LOOP
    -- If we wait for someone who waits for us, one of the two is cancelled. Under constant writes,
    -- that may in the end be the only way in.
    SELECT avg(EXISTS (
        SELECT FROM pg_locks l WHERE l.pid = waiter.pid AND l.relation = awaited AND l.granted
          AND (awaited = ANY (exclusive) OR l.mode NOT IN ('AccessShareLock', 'RowShareLock')))::integer)
    INTO crossing
    FROM pg_locks waiter WHERE NOT waiter.granted AND pg_backend_pid() = ANY (pg_blocking_pids(waiter.pid));
    IF crossing > {{ number::majority() }} OR crossing > 0 AND gives_way THEN
        RAISE deadlock_detected;
    END IF;
    BEGIN
        EXECUTE format('LOCK TABLE %s IN %s MODE', awaited,
            CASE WHEN awaited = ANY (exclusive) THEN 'ACCESS EXCLUSIVE' ELSE 'SHARE ROW EXCLUSIVE' END);
    EXCEPTION WHEN syntax_error_or_access_rule_violation THEN
        NULL; -- It is gone, or a view of what we may not lock. If that matters, a step will say so.
    END;
    -- From here on, that table's writers wait along with us.
    PERFORM set_config('lock_timeout', ceil(500 * extract(epoch FROM wait))::text, true) WHERE gives_way;
END LOOP;
awaited := NULL;
