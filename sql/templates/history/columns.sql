-- The recorded columns that the history lacks, or keeps in another type. A domain gives way to its
-- base type, since its constraints are for the present.
CREATE OR REPLACE FUNCTION {{ qualified("setup_misfits") }}(target regclass, history regclass)
RETURNS TABLE (name name, wanted text, collated text, kept text, only_length boolean)
{{ shared::as_caller() }}
AS $body$
BEGIN
    RETURN QUERY
    WITH RECURSIVE typed AS (
        SELECT n.name, n.place, a.atttypid, a.atttypmod, a.attcollation
        FROM unnest({{ tracked.recorded.names() }}) WITH ORDINALITY n (name, place)
        LEFT JOIN pg_attribute a ON a.attrelid = target AND a.attname = n.name
        UNION ALL
        SELECT t.name, t.place, y.typbasetype, y.typtypmod, t.attcollation
        FROM typed t JOIN pg_type y ON y.oid = t.atttypid AND y.typtype = 'd'
    )
    SELECT t.name, format_type(t.atttypid, t.atttypmod),
        CASE WHEN t.attcollation <> y.typcollation THEN ' COLLATE ' || t.attcollation::regcollation ELSE '' END,
        format_type(h.atttypid, h.atttypmod),
        (t.atttypid, t.attcollation) = (h.atttypid, h.attcollation) AND t.atttypid = 'varchar'::regtype
    FROM typed t
    LEFT JOIN pg_type y ON y.oid = t.atttypid
    LEFT JOIN pg_attribute h ON h.attrelid = history AND h.attname = t.name
    WHERE y.typtype IS DISTINCT FROM 'd'
      AND ((t.atttypid, t.atttypmod, t.attcollation) = (h.atttypid, h.atttypmod, h.attcollation)) IS NOT TRUE
    ORDER BY t.place;
END $body$;

-- Frees the name of a column, which keeps its values under the name that this returns.
CREATE OR REPLACE FUNCTION {{ qualified("setup_set_aside") }}(history regclass, name name) RETURNS name
{{ shared::as_caller() }}
AS $body$
DECLARE
    stem text := name;
    aside name;
BEGIN
    WHILE octet_length(stem) > {{ number::longest_stem() }} LOOP
        stem := left(stem, -1);
    END LOOP;
    SELECT stem || '_old_' || n INTO aside FROM generate_series(1, {{ number::most_columns() }}) n
    WHERE NOT EXISTS (SELECT FROM pg_attribute a WHERE a.attrelid = history AND a.attname = stem || '_old_' || n)
    ORDER BY n LIMIT 1;
    EXECUTE format('ALTER TABLE %s RENAME %I TO %I', history, name, aside);
    RETURN aside;
END $body$;

-- Renames in the history what was renamed in the table.
CREATE OR REPLACE FUNCTION {{ qualified("setup_renames") }}(target regclass, history regclass) RETURNS void
{{ shared::as_caller() }}
AS $body$
DECLARE
    note jsonb := {{ qualified("setup_note") }}(history);
    -- A restored table may get its old OID by chance, but has live columns in the gaps of the old.
    is_original boolean := note -> 'oids' = jsonb_build_array(target::oid, history::oid) AND NOT EXISTS (
        SELECT FROM pg_attribute a WHERE a.attrelid = target AND a.attnum > 0 AND NOT a.attisdropped
          AND a.attnum < ANY (SELECT e.value::integer FROM jsonb_each_text(note -> 'numbers') e)
          AND a.attnum NOT IN (SELECT e.value::integer FROM jsonb_each_text(note -> 'numbers') e));
    renames jsonb;
    item record;
BEGIN
    -- The numbers say nothing about another table that has taken the name.
    IF note #> '{oids,0}' <> to_jsonb(target::oid) AND note #> '{oids,1}' = to_jsonb(history::oid) THEN
        RETURN;
    END IF;
    -- Restoring a dump renumbers the columns, but keeps their order. Between two that have kept their
    -- names, as many new names as lost ones are then taken for renames, if the types agree.
    WITH noted AS (
        SELECT e.key::name AS name, e.value::integer AS number FROM jsonb_each_text(note -> 'numbers') e
    ), present AS (
        SELECT a.attname AS name, a.attnum::integer AS number, ARRAY[y.oid, y.typbasetype] AS types
        FROM pg_attribute a JOIN pg_type y ON y.oid = a.atttypid
        WHERE a.attrelid = target AND a.attnum > 0 AND NOT a.attisdropped
    ), sides AS (
        SELECT true AS is_noted, n.*, n.name IN (SELECT name FROM present) AS is_kept FROM noted n
        UNION ALL
        SELECT false, p.name, p.number, p.name IN (SELECT name FROM noted) FROM present p
    ), unmatched AS (
        SELECT s.is_noted, s.name, s.gap, row_number() OVER (gap ORDER BY s.number) AS place, count(*) OVER gap AS size
        FROM (SELECT *, count(*) FILTER (WHERE is_kept) OVER (PARTITION BY is_noted ORDER BY number) AS gap
            FROM sides) s
        WHERE NOT s.is_kept AND CASE WHEN s.is_noted
            THEN s.name IN (SELECT h.attname FROM pg_attribute h WHERE h.attrelid = history)
            ELSE s.name = ANY ({{ tracked.recorded.names() }}) END
        WINDOW gap AS (PARTITION BY s.is_noted, s.gap)
    ), renamed (former, name) AS (
        SELECT n.name, p.name FROM noted n JOIN present p USING (number) WHERE is_original AND n.name <> p.name
        UNION ALL
        SELECT n.name, p.name FROM unmatched n JOIN unmatched p USING (gap, place, size)
        WHERE NOT is_original AND n.is_noted AND NOT p.is_noted
    )
    SELECT jsonb_object_agg(r.name, h.attnum) INTO renames
    FROM renamed r JOIN pg_attribute h ON h.attrelid = history AND h.attname = r.former
    JOIN present p ON p.name = r.name AND (is_original OR h.atttypid = ANY (p.types))
    WHERE NOT ARRAY[r.former, r.name] && {{ own_columns() }};

    -- Columns go by number here, so that two may trade their names.
    FOR item IN SELECT * FROM jsonb_each_text(renames) LOOP
        PERFORM {{ qualified("setup_set_aside") }}(history, a.attname)
        FROM pg_attribute a WHERE a.attrelid = history AND a.attname = item.key;
        EXECUTE (SELECT format('ALTER TABLE %s RENAME %I TO %I', history, a.attname, item.key)
                 FROM pg_attribute a WHERE a.attrelid = history AND a.attnum = item.value::integer);
    END LOOP;
END $body$;

-- Gives a column another type. Unless every value survives the way there and back, the column is set
-- aside, and a new one gets those values that the type can hold.
CREATE OR REPLACE FUNCTION {{ qualified("setup_retype") }}(history regclass, name name,
    kept text, wanted text, collated text)
RETURNS void
{{ shared::as_caller() }}
AS $body$
DECLARE
    via text := '';
    is_lossy boolean;
    aside name;
    value text;
    convertible text[] := '{}';
BEGIN
    BEGIN
        EXECUTE format('SELECT NULL::%s::%s', kept, wanted);
        EXECUTE format('SELECT NULL::%s::%s', wanted, kept);
    EXCEPTION WHEN cannot_coerce THEN
        via := '::text';
    END;
    BEGIN
        EXECUTE format('SELECT EXISTS (SELECT FROM %s h WHERE ROW(h.%I)::record *<> '
        'ROW(h.%2$I%s::%s%3$s::%5$s)::record)',
            history, name, via, wanted, kept) INTO is_lossy;
    EXCEPTION WHEN data_exception THEN
        is_lossy := true;
    END;
    IF NOT is_lossy THEN
        EXECUTE format('ALTER TABLE %s ALTER %I TYPE %s%s USING %2$I%5$s::%3$s', history, name, wanted, collated, via);
        RETURN;
    END IF;

    aside := {{ qualified("setup_set_aside") }}(history, name);
    EXECUTE format('ALTER TABLE %s ADD %I %s%s', history, name, wanted, collated);
    BEGIN
        EXECUTE format('UPDATE %s SET %I = %I%s::%s WHERE %3$I IS NOT NULL', history, name, aside, via, wanted);
    EXCEPTION WHEN data_exception THEN
        FOR value IN EXECUTE format('SELECT DISTINCT %I::text FROM %s', aside, history) LOOP
            BEGIN
                EXECUTE format('SELECT %L::%s%s::%s', value, kept, via, wanted);
                convertible := convertible || value;
            EXCEPTION WHEN data_exception THEN
                NULL;
            END;
        END LOOP;
        EXECUTE format('UPDATE %s SET %I = %I%s::%s WHERE %3$I::text IN (SELECT unnest($1))',
            history, name, aside, via, wanted) USING convertible;
    END;
END $body$;

-- Turns the columns of enum and composite types into text, other than those to keep, so that the
-- history never stands in the way of dropping a type. Removal calls this.
CREATE OR REPLACE FUNCTION {{ qualified(RELEASE_ROLE) }}(keep name[] DEFAULT '{}') RETURNS void
{{ shared::as_caller() }}
AS $body$
DECLARE
    history regclass := {{ history.oid() }};
    changes text;
BEGIN
    SELECT string_agg(format('ALTER %I TYPE %s USING %1$I::%2$s',
        a.attname, CASE WHEN y.typcategory = 'A' THEN 'text[]' ELSE 'text' END), ', ')
    INTO changes
    FROM pg_attribute a JOIN pg_type y ON y.oid = a.atttypid
    JOIN pg_type e ON e.oid = CASE WHEN y.typcategory = 'A' THEN y.typelem ELSE y.oid END
    WHERE a.attrelid = history AND a.attname <> ALL (keep)
      AND e.typtype <> 'b' AND e.typnamespace <> 'pg_catalog'::regnamespace;
    IF changes IS NOT NULL THEN
        EXECUTE format('ALTER TABLE %s %s', history, changes);
    END IF;
END $body$;
