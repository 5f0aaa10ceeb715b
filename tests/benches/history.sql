CREATE TABLE floor_history (
    history_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, history_op text NOT NULL,
    history_from timestamptz NOT NULL, history_to timestamptz, history_context jsonb,
    id bigint, list_id bigint, title text, views integer);
CREATE UNIQUE INDEX ON floor_history (id) WHERE history_to IS NULL;
CREATE INDEX ON floor_history (id, history_from DESC, history_id DESC);
CREATE TABLE baseline_history (LIKE floor_history INCLUDING ALL);

-- The usual row trigger. It is right as long as no other trigger writes the row.
CREATE FUNCTION record() RETURNS trigger LANGUAGE plpgsql SET enable_seqscan = off AS $$
BEGIN
    IF TG_OP = 'UPDATE' AND OLD *= NEW THEN
        RETURN NULL;
    ELSIF TG_OP <> 'INSERT' THEN
        UPDATE baseline_history SET history_to = statement_timestamp() WHERE id = OLD.id AND history_to IS NULL;
    END IF;
    IF TG_OP = 'DELETE' THEN
        INSERT INTO baseline_history VALUES (DEFAULT, 'delete', statement_timestamp(), statement_timestamp(), NULL, OLD.*);
    ELSE
        INSERT INTO baseline_history VALUES (DEFAULT, lower(TG_OP), statement_timestamp(), NULL, NULL, NEW.*);
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER record AFTER INSERT OR UPDATE OR DELETE ON baseline FOR EACH ROW EXECUTE FUNCTION record();
