CREATE OR REPLACE FUNCTION {{ self.object("context") }}() RETURNS jsonb
{{ shared::as_caller() }}
AS $body$
BEGIN
    RETURN current_setting('{{ super::CONTEXT }}')::jsonb;
EXCEPTION WHEN data_exception THEN
    {{ shared::raise(TriggerError::InvalidValue) }} || format(
        'the history of %s cannot store the setting {{ super::CONTEXT }}: %s; set it to JSON, '
        'such as {"user": 7}', {{ table.label() }}, SQLERRM);
END $body$;

-- A snapshot from before the installation would not see the rows' first versions.
CREATE OR REPLACE FUNCTION {{ self.object("require_current") }}() RETURNS void
{{ shared::as_caller() }}
AS $body$
BEGIN
    IF NOT EXISTS (SELECT FROM pg_proc p WHERE p.oid = '{{ names.object("require_current") }}'::regproc) THEN
        {{ shared::raise(TriggerError::SerializationFailure) }} || format(
            'the triggers of %s are newer than this transaction; run it again', {{ table.label() }});
    END IF;
END $body$;

-- Ends each current version that has no row, and returns their number.
CREATE OR REPLACE FUNCTION {{ self.object("end_missing") }}(operation text, moment timestamptz) RETURNS bigint
{{ steps::settings() }}
AS $body$
#variable_conflict use_variable
DECLARE
    context jsonb := {{ steps::context() }};
    written bigint;
BEGIN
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
CREATE OR REPLACE FUNCTION {{ self.object("catch_up") }}() RETURNS bigint
{{ steps::settings() }}
AS $body$
#variable_conflict use_variable
DECLARE
    context jsonb := {{ steps::context() }};
    found_at timestamptz;
    written bigint;
BEGIN
    IF {{ steps::fits() }} AND NOT EXISTS (
        SELECT {% filter indent(8) %}{{ queries::faults() }}{% endfilter %})
    THEN
        RETURN 0;
    END IF;
    LOCK TABLE {{ table }} IN SHARE ROW EXCLUSIVE MODE;
    found_at := clock_timestamp();

    WITH entry AS MATERIALIZED (
        SELECT {% filter indent(8) %}{{ steps::succession("found_at") }}{% endfilter %}, {{ tracked.recorded.aliased("t") }}
        FROM {{ table }} t
        {% filter indent(8) %}{{ steps::last_entry("t") }}{% endfilter %}
        WHERE {{ queries::is_unrecorded() }}
        ORDER BY {{ key.of("t") }}
    ), {% filter indent(4) %}{{ steps::close("entry") }}{% endfilter %}
    {% filter indent(4) %}{{ steps::add("entry", "'snapshot'", "NULL") }}{% endfilter %};
    GET DIAGNOSTICS written = ROW_COUNT;
    RETURN written + {{ self.object("end_missing") }}('delete', found_at);
END $body$;
