-- Gives a position of its own to each row at `spot`. The rows in the log go first, as they were written, and
-- the last of all keeps the spot. If the gap before it is too small, the neighbours move too.
CREATE OR REPLACE FUNCTION {{ qualified("untie") }}(list {{ locks }}, spot bigint, batch bigint) RETURNS bigint
{{ shared::as_owner() }}
{{ shared::by_index() }}
AS $body$
#variable_conflict use_variable
DECLARE
    is_edge boolean := abs(spot) = {{ edge() }};
    movers bigint := (SELECT count(*) FROM {{ qualified("hold") }}(list, spot, spot)) - (NOT is_edge)::integer;
    beside bigint;
    low bigint := spot;
    high bigint := spot;
    first bigint;
    spacing bigint;
BEGIN
    IF movers <= 0 THEN
        RETURN 0;
    END IF;
    beside := {{ qualified("beside") }}(list, spot);
    IF spot = {{ edge() }} OR is_edge AND beside IS NULL THEN
        beside := coalesce(beside, {{ qualified("origin") }}());
        spacing := {{ Spacing::Between(self, "beside", &edge(), "movers") }};
        first := beside + spacing;
    ELSIF is_edge THEN
        spacing := {{ Spacing::Between(self, "spot", "beside", "movers") }};
        first := beside - movers * spacing;
    ELSE
        beside := coalesce(beside, -{{ edge() }});
        spacing := {{ Spacing::Between(self, "beside", "spot", "movers") }};
        first := spot - movers * spacing;
    END IF;
    IF spacing = 0 OR spacing = 1 AND {{ blank() }} BETWEEN first AND first + movers - 1 THEN
        SELECT n.low, n.high, n.first, n.spacing INTO low, high, first, spacing
        FROM {{ qualified("neighbours") }}(list, spot, NULL, 0) n;
    END IF;

    RETURN {{ qualified("respace") }}(list, low, high, first, spacing, batch);
END $body$;

-- Puts the logged rows where they asked to be, parts those that then share a position, and empties the log.
-- Their lists are locked already. Returns the rows written.
CREATE OR REPLACE FUNCTION {{ qualified("settle") }}(only_lock boolean) RETURNS bigint
{{ shared::as_owner() }}
{{ shared::by_index() }}
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    {{ Shifts::Declare }}
    batch bigint := nullif({{ hint("batch").get() }}, '');
    tie record;
    is_blocked boolean;
    written bigint := 0;
    unused text;
BEGIN
    -- What a user's trigger writes in answer to this starts another batch.
    unused := {{ hint("note").clear() }} || {{ hint("batch").clear() }};
    IF batch IS NULL THEN
        RETURN 0;
    ELSIF only_lock THEN
        DELETE FROM {{ log }} e WHERE e.batch = batch;
        RETURN 0;
    END IF;

    {{ Shifts::Begin(self) }}
    WITH asked AS (
        UPDATE {{ table }} t SET {{ position }} = c.wanted FROM {{ log }} c
        WHERE c.batch = batch AND c.wanted IS DISTINCT FROM c.position
          AND {{ key.looked_up("t", "c") }} AND {{ is_as_read("t", "c") }}
        RETURNING t.{{ position }} IS NOT DISTINCT FROM c.wanted AS landed
    )
    -- This still sees the rows as they were.
    SELECT count(*) FILTER (WHERE w.landed) < (
        SELECT count(DISTINCT ROW({{ key.slots_of("c") }})) FROM {{ log }} c JOIN {{ table }} t
            ON {{ key.looked_up("t", "c") }} AND {{ is_as_read("t", "c") }}
        WHERE c.batch = batch AND c.wanted IS DISTINCT FROM c.position)
    INTO is_blocked FROM asked w;
    IF is_blocked THEN
        {{ ShiftBlocked.raise() }} || {{ Shifts::BlockedMessage(table) }};
    END IF;

    FOR tie IN
        SELECT DISTINCT {{ group.slots_of("e") }}, e.wanted FROM {{ log }} e
        WHERE e.batch = batch AND e.wanted IS NOT NULL ORDER BY {{ group.slots_of("e") }}, e.wanted
    LOOP
        written := written + {{ qualified("untie") }}({{ group_in("tie") }}, tie.wanted, batch);
    END LOOP;
    {{ Shifts::End(self) }}
    DELETE FROM {{ log }} e WHERE e.batch = batch;
    RETURN written;
END $body$;
