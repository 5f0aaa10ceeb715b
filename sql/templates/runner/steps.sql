FOR place IN 1 .. cardinality(steps) LOOP
    step := steps[place];
    schema := step ->> 'schema';
{%- if is_lenient %}
    CONTINUE WHEN left_out ? (step ->> 'unit') AND step ->> 'step' <> 'remove';
{%- endif %}
{%- if installs %}
    -- Partitions may have come or gone all the same. Following them reads no row otherwise.
    CONTINUE WHEN step ->> 'step' = 'adopt' AND kept ? (step ->> 'unit')
        AND statements[place] !~ '_{{ REALIGN_ROLE }}"';
{%- endif %}

    -- A history table gives up users' types first, unless the next version follows at once.
    FOR item IN
        SELECT o.oid::regproc AS name FROM {{ Objects::Rows("step -> 'objects'") }}
        WHERE o.name ~ '_{{ RELEASE_ROLE }}$' AND step ->> 'removal' IN ('final', 'suspension')
    LOOP
        EXECUTE format('SELECT %s()', item.name);
    END LOOP;
    FOR item IN
        SELECT * FROM {{ Objects::Rows("step -> 'objects'") }}
        WHERE step ? 'removal' AND (o.kind <> 'INDEX' OR step ->> 'removal' = 'final')
    LOOP
{%- if installs %}
        IF kept -> (step ->> 'unit') ? item.oid::text THEN
            -- Like the new ones, a function has the installer's rights until it is handed over.
            IF item.kind = 'FUNCTION' THEN
                EXECUTE format('ALTER FUNCTION %s OWNER TO CURRENT_USER', item.identity);
            END IF;
            CONTINUE;
        END IF;
{%- endif %}
        EXECUTE format('DROP %s IF EXISTS %s', item.kind, item.identity);
    END LOOP;
{%- if has_sql %}

    -- A trigger's condition keeps the functions that it finds now, so the session's path must play no part.
    PERFORM set_config('search_path', format('pg_catalog, %I, pg_temp', schema), true);
    EXECUTE statements[place];
    PERFORM set_config('search_path', 'pg_catalog, pg_temp', true);
{%- endif %}
{%- if installs %}
    CONTINUE WHEN NOT step ? 'record';

    -- An event trigger has no table, and belongs to the role that installed it.
    IF step ->> 'table' <> '' THEN
        target := format('%I.%I', schema, step ->> 'table');
        {% include "runner/tally.sql" %}
        EXECUTE listing INTO objects USING schema, step ->> 'pattern';
        {{ Objects::HandOver }}
    END IF;

    -- Record what was installed, for `triggers status` to hold the catalog against.
    EXECUTE listing INTO objects USING schema, step ->> 'pattern';
    EXECUTE (
        SELECT format('COMMENT ON FUNCTION %s IS %L', o.identity, step -> 'record' || jsonb_build_object(
            'schema', schema, 'table', step -> 'table', 'attribute', step -> 'attribute', 'digest', step -> 'digest',
            'related', ARRAY(SELECT jsonb_build_object('schema', schema) || other
                             FROM jsonb_array_elements(step #> '{record,related}') other),
            'objects', {{ Objects::Fingerprints("objects") }}))
        FROM {{ Objects::Rows("objects") }} WHERE o.kind = 'FUNCTION' AND o.name ~ '_setup$');
{%- endif %}
END LOOP;
