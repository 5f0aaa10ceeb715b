-- The history table's comment says whose it is: the table's name, both tables' OIDs, and the number
-- of each column. From those, a later installation tells a rename from a drop.
CREATE OR REPLACE FUNCTION {{ qualified("setup_note") }}(history oid) RETURNS jsonb
{{ shared::as_caller() }}
AS $body$
BEGIN
    RETURN (SELECT d.note::jsonb FROM obj_description(history, 'pg_class') d (note)
            WHERE d.note LIKE '{"%"history_of": %}');
END $body$;

CREATE OR REPLACE FUNCTION {{ qualified("setup_new_note") }}(target oid, history oid) RETURNS jsonb
{{ shared::as_caller() }}
AS $body$
BEGIN
    RETURN jsonb_build_object(
        'format', {{ OBJECT_FORMAT }}, 'history_of', {{ table.name.literal() }},
        'oids', jsonb_build_array(target, history),
        'numbers', (SELECT jsonb_object_agg(a.attname, a.attnum) FROM pg_attribute a
                    WHERE a.attrelid = target AND a.attnum > 0 AND NOT a.attisdropped));
END $body$;

-- Finds the history table, also under an earlier name, or creates it.
CREATE OR REPLACE FUNCTION {{ qualified("setup_table") }}(target regclass) RETURNS regclass
{{ shared::as_caller() }}
AS $body$
DECLARE
    history regclass := {{ history.oid() }};
    holder text;
    item record;
BEGIN
    IF history IS NULL THEN
        SELECT c.oid INTO history FROM pg_class c
        WHERE c.relkind = 'r' AND c.relnamespace = quote_ident(${schema_name})::regnamespace
          AND {{ qualified("setup_note") }}(c.oid) -> 'oids' = jsonb_build_array(target::oid, c.oid) LIMIT 1;
        IF FOUND THEN
            EXECUTE format('ALTER TABLE %s RENAME TO %I', history, {{ history.name.literal() }});
        END IF;
    END IF;

    IF history IS NOT NULL THEN
        SELECT c.relname INTO holder FROM pg_class c JOIN pg_trigger t ON t.tgrelid = c.oid
        WHERE c.relnamespace = quote_ident(${schema_name})::regnamespace AND c.oid <> target
          AND c.relname = {{ qualified("setup_note") }}(history) ->> 'history_of'
          AND t.tgname ~ '^_ot[0-9]+_{{ FIRING_ORDER }}_' LIMIT 1;
        IF FOUND OR (SELECT count(*) < {{ OWN_COLUMNS.len() }} FROM pg_attribute a JOIN pg_class c ON c.oid = a.attrelid
                     WHERE c.oid = history AND c.relkind = 'r' AND a.attname = ANY ({{ own_columns() }}))
        THEN
            {{ UnsuitableTable.raise() }} || format(
                '%s exists and is %s; rename it, or give the #[history] of %s another `table`',
                {{ history.label() }}, coalesce('the history of ' || holder, 'not a history table'),
                    {{ table.label() }});
        END IF;
        RETURN history;
    END IF;

    CREATE TABLE {{ history }} (
        history_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
        history_op text NOT NULL,
        history_from timestamptz NOT NULL,
        history_to timestamptz,
        history_context jsonb);
    history := {{ history.oid() }};

    -- Default privileges must not let a role rewrite the past, or read more of it than of the present.
    FOR item IN
        SELECT c.oid::regclass AS relation,
            CASE p.grantee WHEN 0 THEN 'PUBLIC' ELSE p.grantee::regrole::text END AS grantee,
            c.oid = history AND bool_or(p.privilege_type = 'SELECT')
                AND has_table_privilege(p.grantee, target, 'SELECT')
                AND (SELECT NOT t.relrowsecurity FROM pg_class t WHERE t.oid = target) AS may_read
        FROM pg_class c, aclexplode(c.relacl) p
        WHERE c.oid IN (history, pg_get_serial_sequence(history::text, 'history_id')::regclass)
          AND p.grantee <> c.relowner
        GROUP BY c.oid, p.grantee
    LOOP
        EXECUTE format('REVOKE ALL ON %s FROM %s', item.relation, item.grantee);
        IF item.may_read THEN
            EXECUTE format('GRANT SELECT ON %s TO %s', item.relation, item.grantee);
        END IF;
    END LOOP;
    RETURN history;
END $body$;
