-- To change the triggers, generate another. The steps come first, and the loop that runs them last.
DO ${{ tag }}_runner$
DECLARE
    script text := ${{ tag }}${{ script }}${{ tag }}$;
    step text;
    header jsonb;
    unit text;
    schema text;
{%- if direction == Direction::Down %}
    left_out text[] := '{}';
{%- endif %}
BEGIN
    EXECUTE {{ crate::quote::literal(LOCK) }};
    FOREACH step IN ARRAY (string_to_array(replace(script, E'\r\n', E'\n'), E'\n-- orm-triggers: '))[2:] LOOP
        header := split_part(step, E'\n', 1);
        unit := left(encode(sha256(convert_to(header ->> 'table', 'UTF8') || decode('00', 'hex')
            || convert_to(header ->> 'attribute', 'UTF8')), 'hex'), 12);
        -- The first schema on the search path that has the table, or what was installed on it.
        schema := coalesce(header ->> 'schema', (
            SELECT n.nspname FROM unnest(current_schemas(false)) WITH ORDINALITY path (name, place)
            JOIN pg_namespace n ON n.nspname = path.name
            WHERE EXISTS (SELECT FROM pg_class c WHERE c.relnamespace = n.oid AND c.relname = (header ->> 'table')::name)
               OR EXISTS (SELECT FROM pg_proc p WHERE p.pronamespace = n.oid AND p.proname ~ ('_' || unit || '_setup$'))
            ORDER BY path.place LIMIT 1), current_schema());
        IF schema IS NULL OR schema ~ '[$[:cntrl:]]' THEN
            RAISE USING ERRCODE = '{{ TriggerError::MissingTable.sqlstate() }}', MESSAGE = '{{ TriggerError::MissingTable.prefix() }}'
                || 'no schema on the search path exists, or its name has a dollar sign; create or rename it';
        END IF;
        step := replace(replace(replace(substr(step, strpos(step, E'\n')),
            '${schema}', '"' || replace(schema, '"', '""') || '"'),
            '${schema_name}', quote_literal(schema)),
            '${schema_tag}', left(encode(sha256(convert_to(schema, 'UTF8')), 'hex'), 8));
{%- if direction == Direction::Down %}
        CONTINUE WHEN schema || unit = ANY (left_out);
        BEGIN
            EXECUTE step;
        EXCEPTION WHEN undefined_table OR undefined_column OR object_not_in_prerequisite_state
            OR syntax_error_or_access_rule_violation
        THEN
            IF header ->> 'step' <> 'install' OR NOT starts_with(SQLERRM, 'orm-triggers [') THEN
                RAISE;
            END IF;
            left_out := left_out || (schema || unit);
            RAISE WARNING '% on % stays uninstalled: %', header ->> 'attribute', header ->> 'table', SQLERRM
                USING HINT = 'Once the table is as it was, install it with `triggers sql` or `sync`.';
        END;
{%- else %}
        EXECUTE step;
{%- endif %}
    END LOOP;
    EXECUTE ${{ tag }}_realign${{ REALIGN }}${{ tag }}_realign$;
END ${{ tag }}_runner$;
