-- PostgreSQL leaves a row that MERGE moves to another partition out of the update's transition
-- tables. Such a row has a new key, since a key includes the columns that decide the partition.
CREATE OR REPLACE FUNCTION {{ names.qualified("follow") }}() RETURNS trigger
{{ shared::as_owner() }}
{{ shared::by_index() }} SET enable_bitmapscan = off
AS $body$
#variable_conflict use_variable
DECLARE
    is_missed boolean;
BEGIN
    IF TG_LEVEL = 'ROW' THEN
        INSERT INTO {{ rekeyed }} VALUES (pg_current_xact_id(), pg_trigger_depth(), {{ key.of("OLD") }});
        RETURN NEW;
    END IF;
    -- The triggers after a foreign key's action fire at the depth of the statement that caused it.
    WITH noted AS (
        DELETE FROM {{ rekeyed }} r WHERE r.writer = pg_current_xact_id_if_assigned() AND r.depth >= pg_trigger_depth()
        RETURNING {{ key.slots_of("r") }}
    )
    SELECT EXISTS (TABLE noted) AND (EXISTS (TABLE noted EXCEPT SELECT {{ key.mirrored("o") }} FROM old_rows o)
        -- A trigger that cancels a moved row's arrival turns the update into a delete.
        OR (SELECT count(*) FROM old_rows) <> (SELECT count(*) FROM new_rows))
    INTO is_missed;
    IF is_missed THEN
        {{ PartitionWrite.raise() }} || format(
            'a row of %s was to get a new key unseen by its triggers, as when MERGE changes its partition; '
            'use UPDATE, with no trigger that cancels the move and no function that updates the table meanwhile',
            {{ table.label() }});
    END IF;
    RETURN NULL;
END $body$;

CREATE OR REPLACE TRIGGER "{{ names.last_trigger(FiringOrder::Partitioned, "note") }}"
BEFORE UPDATE ON {{ table }}
FOR EACH ROW WHEN (false{{ key.or_changed() }})
EXECUTE FUNCTION {{ names.qualified("follow") }}();

CREATE OR REPLACE TRIGGER "{{ trigger("verify") }}"
AFTER UPDATE ON {{ table }} REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION {{ names.qualified("follow") }}();

-- This trigger never fires. Without one of its kind, these releases hand statement triggers a row that
-- a MERGE has inserted in place of those that it then updates.
DO $body$
BEGIN
    IF {{ WRONG_ROW.is_present() }} THEN
        CREATE OR REPLACE TRIGGER "{{ trigger(STEADY_ROLE) }}"
        BEFORE INSERT ON {{ table }}
        FOR EACH ROW WHEN (false) EXECUTE FUNCTION {{ names.qualified("follow") }}();
    END IF;
END $body$;
