-- The usual row-level triggers: lock the tree, then shift its keys once for each row.
CREATE FUNCTION baseline_place() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    point integer;
    depth integer;
    width integer := OLD.right_key - OLD.left_key + 1;
    distance integer;
BEGIN
    PERFORM pg_advisory_xact_lock(NEW.tree);
    IF NEW.parent_id IS NULL THEN
        SELECT coalesce(max(right_key), 0) + 1, 0 INTO point, depth FROM baseline WHERE tree = NEW.tree;
    ELSE
        SELECT right_key, level + 1 INTO point, depth FROM baseline WHERE id = NEW.parent_id;
    END IF;

    IF TG_OP = 'INSERT' THEN
        UPDATE baseline SET right_key = right_key + 2, left_key = left_key + CASE WHEN left_key >= point THEN 2 ELSE 0 END
        WHERE tree = NEW.tree AND right_key >= point;
        NEW.left_key := point;
        NEW.right_key := point + 1;
    ELSE
        distance := point - OLD.left_key - CASE WHEN point > OLD.right_key THEN width ELSE 0 END;
        NEW.left_key := OLD.left_key + distance;
        NEW.right_key := OLD.right_key + distance;
        UPDATE baseline SET
            level = level + CASE WHEN left_key BETWEEN OLD.left_key AND OLD.right_key THEN depth - OLD.level ELSE 0 END,
            left_key = left_key + CASE WHEN left_key BETWEEN OLD.left_key AND OLD.right_key THEN distance
                WHEN left_key >= least(OLD.left_key, NEW.left_key) THEN -sign(distance) * width ELSE 0 END,
            right_key = right_key + CASE WHEN right_key BETWEEN OLD.left_key AND OLD.right_key THEN distance
                WHEN right_key <= greatest(OLD.right_key, NEW.right_key) THEN -sign(distance) * width ELSE 0 END
        WHERE tree = NEW.tree AND id <> NEW.id
          AND (left_key BETWEEN least(OLD.left_key, NEW.left_key) AND greatest(OLD.right_key, NEW.right_key)
            OR right_key BETWEEN least(OLD.left_key, NEW.left_key) AND greatest(OLD.right_key, NEW.right_key));
    END IF;
    NEW.level := depth;
    RETURN NEW;
END $$;

CREATE FUNCTION baseline_close() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    width integer := OLD.right_key - OLD.left_key + 1;
BEGIN
    PERFORM pg_advisory_xact_lock(OLD.tree);
    DELETE FROM baseline WHERE tree = OLD.tree AND left_key BETWEEN OLD.left_key AND OLD.right_key;
    UPDATE baseline SET right_key = right_key - width, left_key = left_key - CASE WHEN left_key > OLD.right_key THEN width ELSE 0 END
    WHERE tree = OLD.tree AND right_key > OLD.right_key;
    RETURN NULL;
END $$;

CREATE TRIGGER place BEFORE INSERT OR UPDATE OF parent_id ON baseline
FOR EACH ROW EXECUTE FUNCTION baseline_place();
CREATE TRIGGER close AFTER DELETE ON baseline
FOR EACH ROW WHEN (pg_trigger_depth() = 0) EXECUTE FUNCTION baseline_close();
