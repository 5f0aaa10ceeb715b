-- Moves the latest note, if there is one, to the log. Returns the batch, starting one if need be.
CREATE OR REPLACE FUNCTION {{ qualified("log_note") }}() RETURNS bigint
{{ shared::as_owner() }}
AS $body$
DECLARE
    {{ shared::declare_statement() }}
    note {{ log }} := nullif({{ hint("note").get() }}, '')::{{ log }};
    batch bigint := {{ Writes::Batch(self) }};
    unused text;
BEGIN
    -- A note can only explain a row that was written. It cannot claim that one was.
    IF note.kind IN ('filled', 'asked', 'pinned') THEN
        INSERT INTO {{ log }}
        VALUES (batch, note.kind, 0, NULL,
            {{ group.slots_of("note") }}, {{ key.slots_of("note") }}, note.position, note.wanted);
    END IF;
    unused := {{ hint("note").clear() }} || {{ hint("batch").set("batch::text") }};
    RETURN batch;
END $body$;

-- Renumbers what the logged changes disturbed, empties the log, and returns the rows written.
-- Each entry is about one version of a row (group, key, position):
--   left                               it is gone (sign -1)
--   inserted, moved, rekeyed, stray    it is new (sign +1); a stray's position contradicts its
--                                      membership, which calls for a look at the whole list
--   touched                            it was written as it stood
--   filled, asked, pinned              what the writer meant by its position: none, the number
--                                      in `wanted`, or the one it had
-- `step` orders ties and new rows: updated rows as they stood, then inserted rows as written.
-- Bit 62 marks an insert and bits 32 to 61 count the writes; of two writes, the later wins a tie.
CREATE OR REPLACE FUNCTION {{ qualified("settle") }}(only_lock boolean) RETURNS bigint
{{ shared::as_owner() }}
{{ shared::by_index() }}
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    {{ Shifts::Declare }}
    batch bigint := {{ qualified("log_note") }}();
    call_stack text;
    planned bigint;
    done bigint;
    shrunk {{ locks }}[];
    unused text;
BEGIN
    -- What a user's trigger writes in answer to the renumbering starts another batch.
    unused := {{ hint("batch").clear() }};
    PERFORM {{ qualified("lock") }}({{ group_in("s") }})
    FROM (SELECT DISTINCT {{ group.slots_of("e") }} FROM {{ log }} e
          WHERE e.batch = batch AND e.sign <> 0 ORDER BY {{ group.slots_of("e") }}) s;
    IF only_lock OR NOT FOUND THEN
        DELETE FROM {{ log }} e WHERE e.batch = batch;
        RETURN 0;
    END IF;

    GET DIAGNOSTICS call_stack = PG_CONTEXT;

    -- Nothing below joins two large sets, so no cached plan can turn quadratic.
    {{ Shifts::Begin(self) }}
    WITH entry AS (
        DELETE FROM {{ log }} e WHERE e.batch = batch RETURNING e.*
    ), span AS MATERIALIZED (
        -- The positions that can change. If a list keeps its length, they end near the changes.
        SELECT {{ group_in("e") }} AS list, sum(e.sign) < 0 AS shrinks,
            CASE WHEN bool_or(e.position IS NULL OR e.kind = 'stray') THEN {{ BIGINT_MIN }}
                 ELSE min(least(e.position, e.wanted)) END AS low,
            CASE WHEN bool_or(e.position IS NULL OR e.kind IN ('stray', 'filled', 'inserted'))
                      OR sum(e.sign) <> 0 OR max(greatest(e.position, e.wanted)) > {{ number::highest_safe_position() }}
                          THEN {{ BIGINT_MAX }}
                 ELSE max(greatest(e.position, e.wanted)) + count(*) END AS high
        FROM entry e
        WHERE e.kind NOT IN ('touched', 'pinned')
        GROUP BY {{ group.slots_of("e") }}
        HAVING bool_or(e.sign <> 0)
    ), member AS (
        -- The rows in those spans, with what the log says of each. `base` precedes the span.
        SELECT {{ group.slots_of("f") }}, {{ key.slots_of("f") }}, f.position,
            coalesce(max(f.base), {{ start - 1 }}) AS base,
            coalesce(max(f.wanted), f.position) AS wanted,
            max(f.step) AS step,
            max(f.tuple) AS tuple,
            bool_or(f.kind = 'skipped') AS skipped,
            CASE WHEN NOT bool_or(f.kind IN ('inserted', 'moved', 'rekeyed', 'touched')) THEN 'yields'
                 WHEN bool_or(f.kind = 'filled') THEN 'new'
                 WHEN bool_or(f.kind IN ('asked', 'moved')) AND sum(f.sign) > 0 THEN 'placed'
                 WHEN bool_or(f.kind = 'inserted') THEN 'new'
                 -- To a trigger, a column that one branch of a MERGE sets is set in all of them.
                 -- Where the text leaves it open, rows that come or go give it away.
                 WHEN bool_or(f.kind = 'pinned') AND NOT (SELECT coalesce({{ qualified("is_merge") }}(call_stack),
                     sum(e.sign) < 0 OR bool_or(e.kind = 'inserted')) FROM entry e) THEN 'pinned'
                 ELSE 'yields' END AS role
        FROM (
            SELECT e.*, NULL::bigint AS base FROM entry e
            UNION ALL
            SELECT r.*, b.base
            FROM span s, {{ qualified("last") }}(s.list, s.low) b (base),
                {{ qualified("rows") }}(s.list, s.low, s.high) r
        ) f
        GROUP BY {{ group.slots_of("f") }}, {{ key.slots_of("f") }}, f.position
        HAVING bool_or(f.base IS NOT NULL) OR f.position IS NULL AND sum(f.sign) > 0
    ), claim AS (
        -- The slot that each row is after, counted from the start of the span.
        SELECT m.*, CASE m.role
            WHEN 'yields' THEN NULL
            WHEN 'new' THEN {% if new_at_start %}1{% else %}count(*) OVER list{% endif %}
            ELSE least(greatest(m.wanted, m.base + 1), m.base + count(*) OVER list) - m.base END AS slot
        FROM member m
        WINDOW list AS (PARTITION BY {{ group.slots_of("m") }}, m.skipped)
    ), contest AS (
        SELECT c.*, c.role = 'pinned' AND (bool_or(c.role = 'new') OVER rivals
            OR count(*) FILTER (WHERE c.role = 'placed') OVER rivals = 1) AS contested
        FROM claim c
        WINDOW rivals AS (PARTITION BY {{ group.slots_of("c") }}, c.skipped, c.slot)
    ), verdict AS (
        -- A row sent to a pinned slot shows that the pins were merely written back.
        SELECT c.*, c.role = 'placed' OR c.role = 'pinned' AND NOT bool_or(c.contested) OVER list AS fixed
        FROM contest c
        WINDOW list AS (PARTITION BY {{ group.slots_of("c") }}, c.skipped)
    ), queue AS (
        -- Two queues for each list: rows with a fixed slot, and rows that fill the rest.
        SELECT v.*, row_number() OVER (
            PARTITION BY {{ group.slots_of("v") }}, v.skipped, v.fixed
            ORDER BY CASE WHEN v.fixed
                THEN ARRAY[v.wanted, v.step >> {{ number::insert_bit() }},
                    -(v.step >> {{ number::list_write_bit() }})] END,
                v.role {% if new_at_start %}<>{% else %}={% endif %} 'new',
                CASE WHEN v.fixed OR v.role = 'new' THEN v.step END, v.position, {{ key.slots_of("v") }}) AS rank
        FROM verdict v
    ), merged AS (
        -- The n-th fixed row lands on its slot if `slot - n` fillers go before it.
        SELECT q.*, CASE WHEN q.fixed THEN max(q.slot - q.rank) OVER earlier ELSE q.rank END AS fillers
        FROM queue q
        WINDOW earlier AS (PARTITION BY {{ group.slots_of("q") }}, q.skipped, q.fixed ORDER BY q.rank)
    ), change AS MATERIALIZED (
        SELECT n.* FROM (
            SELECT {{ group.slots_of("m") }}, {{ key.slots_of("m") }}, m.position, m.tuple,
                CASE WHEN NOT m.skipped THEN m.base + row_number() OVER (
                    PARTITION BY {{ group.slots_of("m") }}, m.skipped ORDER BY m.fillers, m.fixed, m.rank) END AS target
            FROM merged m
        ) n
        WHERE n.target IS DISTINCT FROM n.position
    ), by_tuple AS (
        UPDATE {{ table }} t SET {{ position }} = c.target
        FROM change c
        WHERE t.ctid = c.tuple AND {{ is_as_read("t", "c") }}
{%- if table.may_be_partitioned %}
          -- Each partition has a tuple of that number.
          AND ({{ key.of("t") }}) IS NOT DISTINCT FROM ({{ key.slots_of("c") }})
{%- endif %}
        RETURNING c.*, t.{{ position }} IS NOT DISTINCT FROM c.target AS landed
    ), by_key AS (
        -- Rows without a position, and rows that another transaction has just edited. `= ANY`
        -- leaves the planner no way to join but a lookup for each row.
        UPDATE {{ table }} t SET {{ position }} = c.target
        FROM (SELECT * FROM change
              EXCEPT SELECT {{ group.slots_of("w") }}, {{ key.slots_of("w") }}, w.position, w.tuple, w.target
              FROM by_tuple w) c
        WHERE (SELECT count(*) FROM by_tuple) < (SELECT count(*) FROM change)
          AND {{ key.looked_up("t", "c") }} AND {{ is_as_read("t", "c") }}
        RETURNING t.{{ position }} IS NOT DISTINCT FROM c.target AS landed
    )
    SELECT (SELECT count(*) FROM change),
        (SELECT count(*) FROM by_tuple w WHERE w.landed) + (SELECT count(*) FROM by_key w WHERE w.landed),
        ARRAY(SELECT s.list FROM span s WHERE s.shrinks)
    INTO planned, done, shrunk;
    {{ Shifts::End(self) }}

    IF done <> planned THEN
        {{ ShiftBlocked.raise() }} || {{ Shifts::BlockedMessage(table) }};
    END IF;
{%- if lock_per_group %}
    PERFORM {{ qualified("forget") }}({{ group_in("s") }}) FROM unnest(shrunk) s;
{%- endif %}
    RETURN done;
END $body$;
