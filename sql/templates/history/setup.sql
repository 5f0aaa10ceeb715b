-- Refuses a table that the triggers do not fit, then brings the history table into step with it.
CREATE OR REPLACE FUNCTION {{ qualified("setup") }}() RETURNS void
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
DECLARE
    target regclass := {{ table.oid() }};
    history regclass;
    table_owner regrole;
    misfit record;
    problem text;
BEGIN
    {{ Require::OwnTable(table) }}

    {{ Require::HasColumns(table, tracked.recorded) }}

    {{ Require::Refuse(&problem()) }}

    history := {{ qualified("setup_table") }}(target);
    PERFORM {{ qualified("setup_renames") }}(target, history);
    FOR misfit IN SELECT * FROM {{ qualified("setup_misfits") }}(target, history) LOOP
        IF misfit.kept IS NULL THEN
            EXECUTE format('ALTER TABLE %s ADD %I %s%s', history, misfit.name, misfit.wanted, misfit.collated);
        ELSE
            PERFORM {{ qualified("setup_retype") }}(history, misfit.name, misfit.kept, misfit.wanted, misfit.collated);
        END IF;
    END LOOP;
    PERFORM {{ qualified(RELEASE_ROLE) }}({{ tracked.recorded.names() }});

    IF (SELECT count(*) < 2 FROM pg_index i
        WHERE i.indexrelid IN ({{ Steps::IndexOid(self, "current_index") }},
            {{ Steps::IndexOid(self, "versions_index") }})
          AND i.indrelid = history AND {{ key.names() }} = ARRAY(
              SELECT a.attname FROM unnest(i.indkey::int2[]) WITH ORDINALITY k (number, place)
              JOIN pg_attribute a ON a.attrelid = history AND a.attnum = k.number
              WHERE a.attname <> ALL ({{ own_columns() }}) ORDER BY k.place))
    THEN
        SET LOCAL client_min_messages = warning;
        DROP INDEX IF EXISTS {{ qualified("current_index") }}, {{ qualified("versions_index") }};
        -- With another primary key, some versions may no longer name one row.
        UPDATE {{ history }} h SET history_to = greatest(clock_timestamp(), h.history_from)
        FROM (SELECT c.history_id, NOT ROW({{ key.of("c") }}) IS NOT NULL
            OR count(*) OVER (PARTITION BY {{ key.of("c") }}) > 1 AS is_lost
              FROM {{ history }} c WHERE c.history_to IS NULL) v
        WHERE h.history_id = v.history_id AND v.is_lost;
        CREATE UNIQUE INDEX "{{ names.object("current_index") }}" ON {{ history }} ({{ key.list() }})
        WHERE history_to IS NULL;
        CREATE INDEX "{{ names.object("versions_index") }}"
            ON {{ history }} ({{ key.list() }}, history_from DESC, history_id DESC);
    END IF;

    -- Only if need be, since it blocks the history's readers.
    FOR table_owner IN
        SELECT c.relowner FROM pg_class c, pg_class h
        WHERE c.oid = target AND h.oid = history AND c.relowner <> h.relowner
    LOOP
        EXECUTE format('ALTER TABLE %s OWNER TO %s', history, table_owner);
    END LOOP;
    EXECUTE format('COMMENT ON TABLE %s IS %L', history, {{ qualified("setup_new_note") }}(target, history));
END $body$;

-- Fails rather than let a write be recorded in part, or rounded. Being IMMUTABLE, this runs when a
-- caller is planned; its `regclass` constants have the caller planned again after ALTER TABLE.
CREATE OR REPLACE FUNCTION {{ qualified("fits") }}(target regclass, history regclass) RETURNS boolean IMMUTABLE
{{ shared::as_caller() }}
AS $body$
DECLARE
    misfit record;
BEGIN
    SELECT * INTO misfit FROM {{ qualified("setup_misfits") }}(target, history) m
    WHERE m.only_length IS NOT TRUE ORDER BY m.wanted IS NOT NULL LIMIT 1;
    IF FOUND AND misfit.wanted IS NULL THEN
        {{ MissingColumn.raise() }} || format(
            'column %I of %s was renamed or dropped, so its history cannot be kept; update the entity, '
            'then generate and run a migration', misfit.name, {{ table.label() }});
    ELSIF FOUND THEN
        {{ UnsuitableTable.raise() }} || format(
            'column %I of %s is %s, but %s in its history; generate and run a migration, or as the owner '
            'run: SELECT %I.%I();', misfit.name, {{ table.label() }}, misfit.wanted || misfit.collated,
            coalesce(misfit.kept, 'missing'), ${schema_name}, '{{ names.object(REALIGN_ROLE) }}');
    END IF;
    RETURN true;
END $body$;

-- Follows a change of the table that came without a change of the entity, such as another type or a
-- restore. The command line calls this around migrations, and `sync` when the comment is out of date.
CREATE OR REPLACE FUNCTION {{ qualified(REALIGN_ROLE) }}() RETURNS void
{{ shared::as_owner() }}
AS $body$
DECLARE
    target regclass := {{ table.oid() }};
    history regclass := {{ history.oid() }};
    noted jsonb := {{ qualified("setup_note") }}(history);
    present jsonb := {{ qualified("setup_new_note") }}(target, history);
    -- NULL if all columns fit, and false if one is gone.
    can_be_fitted boolean := (SELECT every(m.wanted IS NOT NULL)
        FROM {{ qualified("setup_misfits") }}(target, history) m);
BEGIN
    IF history IS NOT NULL AND coalesce(can_be_fitted, noted IS DISTINCT FROM present) THEN
        PERFORM {{ qualified("setup") }}();
        -- A column that was merely added has changed no value that the history keeps.
        IF can_be_fitted OR (present @> noted) IS NOT TRUE THEN
            PERFORM {{ qualified("catch_up") }}();
        END IF;
    END IF;
END $body$;
