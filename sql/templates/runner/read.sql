-- Each step is a line of JSON, and its SQL.
FOR statement IN
    SELECT unnest((string_to_array(replace(script, E'\r\n', E'\n'), E'\n-- orm-triggers: '))[2:])
LOOP
    step := split_part(statement, E'\n', 1);
    schema := step ->> 'schema';
{%- if stands_alone %}
    -- The first schema on the search path that has the table, or what was installed on it.
    schema := coalesce(schema, (
        SELECT n.nspname FROM unnest(session_schemas) WITH ORDINALITY path (name, place)
        JOIN pg_namespace n ON n.nspname = path.name
        WHERE EXISTS (SELECT FROM pg_class c WHERE c.relnamespace = n.oid AND c.relname = (step ->> 'table')::name)
           OR EXISTS (SELECT FROM pg_proc p
               WHERE p.pronamespace = n.oid AND p.proname ~ concat('_', step ->> 'tag', '_setup$'))
        ORDER BY path.place LIMIT 1), session_schemas[1]);
    IF schema IS NULL OR schema ~ '[$[:cntrl:]]' THEN
        {{ MissingTable.raise() }}
            || 'no schema on the search path exists, or its name has a dollar sign; create or rename it';
    END IF;
{%- endif %}
{%- if has_sql %}
    statement := substr(statement, strpos(statement || E'\n', E'\n'));
{%- if stands_alone %}
    statement := replace(replace(replace(statement,
        '${schema}', '"' || replace(schema, '"', '""') || '"'),
        '${schema_name}', quote_literal(schema)),
        '${schema_tag}', left(encode(sha256(convert_to(schema, 'UTF8')), 'hex'), 8));
{%- endif %}
    statements := statements || statement;
{%- endif %}
    target := (SELECT c.oid FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
               WHERE n.nspname = schema AND c.relname = (step ->> 'table')::name AND c.relkind IN ('r', 'p', 'v'));
{%- if removes_strays %}
    -- All units with triggers on the table, but for those that it spares or that only use it as a link.
    IF step ? 'spares' THEN
        step := step || jsonb_build_object('tag', (
            SELECT '(' || string_agg(DISTINCT found.tag, '|') || ')'
            FROM pg_trigger t,
                substring(t.tgname FROM '^(?:zz)?_ot{{ OBJECT_FORMAT }}_.*_({{ number::any_tag() }})_[a-z_]+$')
                    found (tag)
            WHERE t.tgrelid = target AND t.tgname !~ (found.tag || '_{{ LINK_ROLE }}')
              AND NOT step -> 'spares' ? found.tag));
    END IF;
{%- endif %}
    steps := steps || (step || jsonb_build_object(
        'schema', schema, 'target', target::oid, 'unit', concat(schema, '.', step ->> 'tag'),
        'pattern', '^(zz)?_ot{{ OBJECT_FORMAT }}_.*_' || (step ->> 'tag') || '_[a-z_]+$'));
{%- if installs %}
    IF step -> 'record' ? 'terms' THEN
        installations := installations || jsonb_build_object(concat(schema, '.', step ->> 'tag'), cardinality(steps));
    END IF;
{%- endif %}
END LOOP;
