-- The least that moves a row safely beside other writers. It has to be a function, since a plain
-- statement would go on with the positions from before it waited.
CREATE FUNCTION locked_move(moved bigint, target bigint) RETURNS SETOF floor LANGUAGE plpgsql AS $$
DECLARE
    source integer;
BEGIN
    PERFORM pg_advisory_xact_lock(0);
    SELECT position INTO source FROM floor WHERE id = moved;
    RETURN QUERY
    WITH written AS (
        UPDATE floor SET position = CASE WHEN id = moved THEN target WHEN target < source THEN position + 1 ELSE position - 1 END
        WHERE list_id = 0 AND position BETWEEN least(source, target) AND greatest(source, target) AND source <> target
        RETURNING *)
    SELECT * FROM written WHERE id = moved;
END $$;
