-- A write fires the statement triggers of the table that it names, and no others. TRUNCATE alone
-- also fires those of each partition, in any order. So the table hands out passes before it, and
-- each partition shows its own afterwards.
CREATE OR REPLACE FUNCTION {{ fence }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
BEGIN
    IF TG_NARGS > 0 THEN
        INSERT INTO {{ passes }}
        SELECT t.tgrelid FROM pg_partition_tree(TG_RELID) p
        JOIN pg_trigger t ON t.tgrelid = p.relid AND t.tgname = '{{ late_fence }}' AND t.tgenabled = 'O';
        RETURN NULL;
    ELSIF TG_OP = 'TRUNCATE' THEN
        DELETE FROM {{ passes }} p WHERE p.partition = TG_RELID;
        IF FOUND THEN
            RETURN NULL;
        END IF;
    END IF;
    -- One that was detached stays closed, since it could come back changed before `realign` looks.
    {{ PartitionWrite.raise() }} || format(
        CASE WHEN pg_partition_root(TG_RELID) = {{ table.oid() }}
            THEN '%s on the partition %I.%I would skip the triggers of %s; write to that table instead'
            ELSE '%s on %I.%I is refused until %s has learnt that it is detached; run: SELECT %I.%I();' END,
        TG_OP, TG_TABLE_SCHEMA, TG_TABLE_NAME, {{ table.label() }}, ${schema_name}, '{{ names.object(REALIGN_ROLE) }}');
END $body$;

CREATE OR REPLACE TRIGGER "{{ trigger("admit") }}"
BEFORE TRUNCATE ON {{ table }}
FOR EACH STATEMENT EXECUTE FUNCTION {{ fence }}('whole');
