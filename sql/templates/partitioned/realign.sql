-- Fences the partitions that are new, and frees those that were detached. If rows may have come or
-- gone with them, the table's lists are repaired and its history catches up. Its own comment
-- lists the partitions that it saw last.
CREATE OR REPLACE FUNCTION {{ realign }}() RETURNS void
{{ shared::as_owner() }}
AS $body$
DECLARE
    target regclass := {{ table.oid() }};
    myself regproc := '{{ names.object(REALIGN_ROLE) }}';
    partitions regclass[] := ARRAY(SELECT p.relid FROM pg_partition_tree(target) p WHERE p.level > 0);
    known jsonb := obj_description(myself, 'pg_proc');
    present jsonb := jsonb_build_object('partitions',
        ARRAY(SELECT {{ PgCatalog::PartitionName("p", "c") }}
              FROM pg_class p, pg_class c WHERE p.oid = ANY (partitions) AND c.oid = target ORDER BY 1));
    is_disturbed boolean := (present @> known) IS NOT TRUE;
    problem text := {{ Require::ForeignPartition(table) }};
    item record;
BEGIN
    IF problem IS NOT NULL THEN
        {{ UnsuitableTable.raise() }} || problem;
    END IF;

    FOR item IN
        SELECT t.tgname, t.tgrelid::regclass AS host FROM pg_trigger t
        WHERE t.tgfoid = '{{ names.object(FENCE_ROLE) }}'::regproc
          AND t.tgname IN ('{{ early_fence }}', '{{ late_fence }}')
          AND (t.tgrelid <> ALL (partitions) OR t.tgenabled <> 'O')
    LOOP
        EXECUTE format('DROP TRIGGER %I ON %s', item.tgname, item.host);
    END LOOP;
    FOR item IN
        SELECT * FROM unnest(partitions) p (host), (VALUES
            ('{{ early_fence }}', 'BEFORE INSERT OR UPDATE OR DELETE'),
            ('{{ late_fence }}', 'AFTER TRUNCATE')) f (name, event)
        WHERE NOT EXISTS (SELECT FROM pg_trigger t WHERE t.tgrelid = p.host AND t.tgname = f.name)
    LOOP
        EXECUTE format('CREATE TRIGGER %I %s ON %s FOR EACH STATEMENT EXECUTE FUNCTION %I()',
            item.name, item.event, item.host, '{{ names.object(FENCE_ROLE) }}');
        -- An empty one may have lost its rows: by TRUNCATE, which gives it another file, or by being replaced.
        is_disturbed := is_disturbed OR pg_relation_size(item.host) > 0 OR (
            SELECT p.relfilenode NOT IN (0, p.oid) OR known -> 'partitions' ? {{ PgCatalog::PartitionName("p", "c") }}
            FROM pg_class p, pg_class c WHERE p.oid = item.host AND c.oid = target);
    END LOOP;

    FOR item IN
        SELECT DISTINCT mend.oid::regproc AS name, mend.proname ~ '_catch_up$' AS comes_last
        FROM pg_trigger t JOIN pg_proc called ON called.oid = t.tgfoid
        JOIN pg_proc mend ON mend.pronamespace = called.pronamespace AND mend.proname IN (
            SELECT substring(called.proname FROM '^_ot{{ OBJECT_FORMAT }}_.*_{{ number::any_tag() }}_')
                || unnest(ARRAY['repair', 'catch_up']))
        WHERE is_disturbed AND t.tgrelid = target AND mend.prosecdef
        ORDER BY comes_last
    LOOP
        EXECUTE format('SELECT %s()', item.name);
    END LOOP;
    IF known IS DISTINCT FROM present THEN
        EXECUTE format('COMMENT ON FUNCTION %s() IS %L', myself, present);
    END IF;
END $body$;
