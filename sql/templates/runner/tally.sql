{%- let is_faulty = LOST_ROWS.is_present() -%}
-- On a release that can leave rows out of a transition table, they are also counted one by one. That
-- happens after the writer's last expression has run, so by setting the count it can only fail itself.
FOR item IN
    SELECT DISTINCT t.tgrelid::regclass AS host, write.operation, write.side,
        format('%I.%I', schema, substring(p.proname FROM '^.*_{{ number::any_tag() }}_') || 'tally') AS tally,
        concat('_ot{{ OBJECT_FORMAT }}_05_', step ->> 'tag', '_',
            CASE WHEN c.oid <> target THEN '{{ LINK_ROLE }}' END, 'tally_') AS stem
    FROM pg_trigger t JOIN pg_class c ON c.oid = t.tgrelid
    JOIN pg_proc p ON p.oid = t.tgfoid AND p.pronamespace = quote_ident(schema)::regnamespace
    -- The bits of pg_trigger.tgtype.
    JOIN (VALUES (4, 'insert', 'NEW'), (8, 'delete', 'OLD'), (16, 'update', 'OLD')) write (bit, operation, side)
        ON t.tgtype & write.bit > 0 OR c.relkind = 'p'
    WHERE {{ is_faulty }}
      AND p.proname ~ (step ->> 'pattern') AND p.proname !~ '_tally$' AND {{ PgCatalog::TakesRows("t") }}
LOOP
    EXECUTE format($tally$
        CREATE OR REPLACE FUNCTION %1$s() RETURNS trigger LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp
        AS $body$
        DECLARE
            stem text := concat('ot{{ OBJECT_FORMAT }}.tally_%2$s_',
                coalesce(pg_partition_root(TG_RELID)::oid, TG_RELID), '_', pg_trigger_depth());
            {{ shared::declare_statement() }}
            counted bigint :=
                greatest(nullif(split_part(current_setting(stem || TG_OP, true), statement_id, 2), '')::bigint, 0);
            surplus bigint;
        BEGIN
            IF TG_LEVEL = 'ROW' THEN
                stem := set_config(stem || TG_OP, statement_id || (counted + 1), true);
                RETURN NULL;
            END IF;
            surplus := (SELECT count(*) FROM written) - counted;
            IF surplus < 0 THEN
                {{ OutdatedServer.raise() }} || format(
                    'this release of PostgreSQL hid rows of %%s from its triggers, as it does when a MERGE meets a '
                    'cascade or another write; use INSERT, UPDATE or DELETE, or move to the release that '
                    '`triggers status` names', TG_RELID::regclass);
            END IF;
            -- A row that changed partition was counted as a delete and an insert.
            PERFORM set_config(stem || o, CASE o WHEN TG_OP THEN ''
                ELSE statement_id ||
                    (nullif(split_part(current_setting(stem || o, true), statement_id, 2), '')::bigint - surplus)
                    END, true)
            FROM unnest(ARRAY['INSERT', 'UPDATE', 'DELETE']) o WHERE o = TG_OP OR surplus > 0;
            RETURN NULL;
        END $body$;
        CREATE OR REPLACE TRIGGER %3$seach_%4$s AFTER %4$s ON %5$s FOR EACH ROW WHEN (%7$s) EXECUTE FUNCTION %1$s();
        CREATE OR REPLACE TRIGGER %3$s%4$s AFTER %4$s ON %5$s REFERENCING %6$s TABLE AS written
        FOR EACH STATEMENT WHEN (%7$s) EXECUTE FUNCTION %1$s()$tally$,
        item.tally, step ->> 'tag', item.stem, item.operation, item.host, item.side, $tally${{ is_faulty }}$tally$);
END LOOP;
