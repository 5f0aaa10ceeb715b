CREATE OR REPLACE FUNCTION {{ qualified("context") }}() RETURNS jsonb
{{ shared::as_caller() }}
AS $body$
BEGIN
    RETURN current_setting('{{ CONTEXT }}')::jsonb;
EXCEPTION WHEN data_exception THEN
    {{ InvalidValue.raise() }} || format(
        'the history of %s cannot store the setting {{ CONTEXT }}: %s; set it to JSON, '
        'such as {"user": 7}', {{ table.label() }}, SQLERRM);
END $body$;

-- A snapshot from before the installation would not see the rows' first versions.
CREATE OR REPLACE FUNCTION {{ qualified("require_current") }}() RETURNS void
{{ shared::as_caller() }}
AS $body$
BEGIN
    IF NOT EXISTS (SELECT FROM pg_proc p WHERE p.oid = '{{ names.object("require_current") }}'::regproc) THEN
        {{ SerializationFailure.raise() }} || format(
            'the triggers of %s are newer than this transaction; run it again', {{ table.label() }});
    END IF;
END $body$;

-- Ends each current version that has no row, and returns their number.
CREATE OR REPLACE FUNCTION {{ qualified("end_missing") }}(operation text, moment timestamptz) RETURNS bigint
{{ Steps::Settings }}
AS $body$
#variable_conflict use_variable
DECLARE
    context jsonb := {{ Steps::Context(self) }};
    written bigint;
BEGIN
    {{ RowSecurity::AdmitPolicies(names, &table.read()) }}
    WITH closed AS (
        UPDATE {{ history }} h SET history_to = greatest(moment, h.history_from)
        WHERE h.history_to IS NULL
          AND NOT EXISTS (SELECT FROM {{ table }} t WHERE ({{ key.of("t") }}) = ({{ key.of("h") }}) OFFSET 0)
        RETURNING h.*
    )
    INSERT INTO {{ history }} (history_op, history_from, history_to, history_context, {{ tracked.recorded.list() }})
    SELECT operation, c.history_to, c.history_to, context, {{ tracked.recorded.of("c") }} FROM closed c;
    GET DIAGNOSTICS written = ROW_COUNT;
    RETURN written;
END $body$;

-- Records what happened while the triggers were away, and returns the number of entries.
CREATE OR REPLACE FUNCTION {{ qualified("catch_up") }}() RETURNS bigint
{{ Steps::Settings }}
AS $body$
#variable_conflict use_variable
DECLARE
    context jsonb := {{ Steps::Context(self) }};
    found_at timestamptz;
    written bigint;
BEGIN
    {{ RowSecurity::AdmitPolicies(names, &table.read()) }}
    IF {{ Steps::Fits(self) }} AND NOT EXISTS (
        SELECT {{ Query::Faults(table, history, key, tracked) }})
    THEN
        RETURN 0;
    END IF;
    LOCK TABLE {{ table }} IN SHARE ROW EXCLUSIVE MODE;
    found_at := clock_timestamp();

    WITH entry AS MATERIALIZED (
        SELECT {{ Steps::Succession("found_at") }}, {{ tracked.recorded.aliased("t") }}
        FROM {{ table }} t
        {{ Steps::LastEntry(self, "t") }}
        WHERE {{ Query::IsUnrecorded(tracked) }}
        ORDER BY {{ key.of("t") }}
    ), {{ Steps::Close(self, "entry") }}
    {{ Steps::Add(self, "entry", "'snapshot'", "NULL") }};
    GET DIAGNOSTICS written = ROW_COUNT;
    RETURN written + {{ qualified("end_missing") }}('delete', found_at);
END $body$;
