FOR place IN 1 .. cardinality(steps) LOOP
    step := steps[place];
    CONTINUE WHEN step ->> 'step' <> 'remove';
    -- Objects are found by name, so this also works after the table was renamed or dropped.
    EXECUTE listing INTO objects USING (step ->> 'schema')::name, step ->> 'pattern';
    steps[place] := step || jsonb_build_object('objects', objects);
{%- if installs %}

    -- A version that is whole, and on the same terms as the next, has kept the rows as that would.
    -- Its triggers are then replaced in place, which blocks no reader, and no row is read.
    successor := installations ->> (step ->> 'unit');
    CONTINUE WHEN successor IS NULL OR step ->> 'removal' IS DISTINCT FROM 'takeover';
    SELECT obj_description(o.oid, 'pg_proc') AS marker, steps[successor] -> 'record' AS record INTO item
    FROM {{ Objects::Rows("objects") }} WHERE o.kind = 'FUNCTION' AND o.name ~ '_setup$';
    CONTINUE WHEN (item.marker ~ '^[{]".*"objects": [{].*[}]$') IS NOT TRUE;
    IF item.marker::jsonb -> 'schema' = step -> 'schema'
        AND item.marker::jsonb -> 'objects' = {{ Objects::Fingerprints("objects") }}
        AND NOT EXISTS (
            SELECT FROM {{ Objects::Rows("objects") }}
            JOIN pg_trigger t ON o.kind = 'FUNCTION' AND t.tgfoid = o.oid JOIN pg_class c ON c.oid = t.tgrelid
            WHERE t.tgenabled <> 'O' OR t.tgparentid = 0 AND t.tgname !~ '_{{ FENCE_ROLE }}$'
              AND c.oid IS DISTINCT FROM (step ->> 'target')::oid
              AND NOT item.record @> jsonb_build_object('related', ARRAY[jsonb_build_object('table', c.relname)]))
        -- A marker of format 1 has no terms, but they stand word for word in its functions.
        AND (CASE WHEN item.marker::jsonb ? 'declaration' THEN item.marker::jsonb -> 'terms' = item.record -> 'terms'
            ELSE NOT EXISTS (
                SELECT FROM jsonb_array_elements_text(item.record -> 'terms') term WHERE NOT EXISTS (
                    SELECT FROM {{ Objects::Rows("objects") }} JOIN pg_proc p ON o.kind = 'FUNCTION' AND p.oid = o.oid
                    WHERE strpos(regexp_replace(p.prosrc, '[[:space:]]+', ' ', 'g'), term) > 0)) END)
    THEN
        -- What triggers call must stay with them. Anything else can be made anew, in any shape.
        kept := kept || jsonb_build_object(step ->> 'unit', ARRAY(
            SELECT o.oid FROM {{ Objects::Rows("objects") }}
            WHERE (strpos(translate(statements[successor], '''', '"'), '"' || o.name || '"') > 0
                   OR o.name ~ {{ TALLY }} AND {{ LOST_ROWS.is_present() }})
              AND (o.kind = 'TRIGGER' OR o.kind = 'FUNCTION' AND (o.identity LIKE '%()' OR EXISTS (
                  SELECT FROM pg_depend d WHERE d.refclassid = 'pg_proc'::regclass AND d.refobjid = o.oid)))));
    END IF;
{%- endif %}
END LOOP;

-- A write goes on from a table to its parents, which are older. A lock covers a table's partitions.
tables := ARRAY(
    SELECT (s ->> 'target')::oid FROM unnest(steps) s WHERE s ->> 'step' <> 'remove' AND s ->> 'target' IS NOT NULL
    UNION SELECT o.host FROM unnest(steps) s, {{ Objects::Rows("s -> 'objects'") }}
    WHERE o.host IS NOT NULL AND o.name !~ '_{{ FENCE_ROLE }}$'
    ORDER BY 1 DESC);
