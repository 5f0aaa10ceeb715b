-- The usual hand-written trigger: after each write, renumber every list it touched from top to
-- bottom. It takes no locks, so unlike ours it is only right for one writer at a time.
CREATE FUNCTION baseline_renumber() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF pg_trigger_depth() > 1 THEN
        RETURN NULL;
    END IF;
    UPDATE baseline t SET position = ranked.position
    FROM (
        SELECT b.id, row_number() OVER (
            PARTITION BY b.list_id
            ORDER BY b.position, b.id IN (SELECT id FROM written) DESC, b.id) AS position
        FROM baseline b
        WHERE b.list_id IN (SELECT list_id FROM written)
    ) ranked
    WHERE t.id = ranked.id AND t.position IS DISTINCT FROM ranked.position;
    RETURN NULL;
END $$;

-- A cached plan turns this trigger quadratic, which would make the comparison meaningless.
ALTER FUNCTION baseline_renumber() SET plan_cache_mode = force_custom_plan;

CREATE TRIGGER inserted AFTER INSERT ON baseline REFERENCING NEW TABLE AS written
FOR EACH STATEMENT EXECUTE FUNCTION baseline_renumber();
CREATE TRIGGER updated AFTER UPDATE ON baseline REFERENCING NEW TABLE AS written
FOR EACH STATEMENT EXECUTE FUNCTION baseline_renumber();
CREATE TRIGGER deleted AFTER DELETE ON baseline REFERENCING OLD TABLE AS written
FOR EACH STATEMENT EXECUTE FUNCTION baseline_renumber();
