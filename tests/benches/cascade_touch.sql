-- The usual row-level trigger: one update of the parent for each child.
CREATE FUNCTION baseline_touch() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP <> 'UPDATE' OR OLD IS DISTINCT FROM NEW THEN
        UPDATE baseline_list SET updated_at = now() WHERE id IN (OLD.list_id, NEW.list_id);
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER touch AFTER INSERT OR UPDATE OR DELETE ON baseline
FOR EACH ROW EXECUTE FUNCTION baseline_touch();
