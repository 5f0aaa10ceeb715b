-- A write fires the statement triggers of the table that it names, and no others. TRUNCATE alone
-- goes on to fire those of each partition.
CREATE FUNCTION {{ fence }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
BEGIN
    IF TG_WHEN = 'AFTER' THEN
        DELETE FROM {{ truncating }} WHERE true;
    ELSIF TG_NARGS > 0 THEN
        INSERT INTO {{ truncating }} DEFAULT VALUES;
    ELSIF pg_partition_root(TG_RELID) = {{ table.oid() }}
        AND NOT (TG_OP = 'TRUNCATE' AND EXISTS (SELECT FROM {{ truncating }}))
    THEN
        {{ shared::raise(TriggerError::PartitionWrite) }} || format(
            '%s on the partition %I.%I would skip the triggers of %s; write to that table instead',
            TG_OP, TG_TABLE_SCHEMA, TG_TABLE_NAME, {{ table.label() }});
    END IF;
    RETURN NULL;
END $body$;

CREATE TRIGGER "{{ self.trigger("open") }}"
BEFORE TRUNCATE ON {{ table }}
FOR EACH STATEMENT EXECUTE FUNCTION {{ fence }}('whole');

CREATE TRIGGER "{{ self.trigger("close") }}"
AFTER TRUNCATE ON {{ table }}
FOR EACH STATEMENT EXECUTE FUNCTION {{ fence }}();
