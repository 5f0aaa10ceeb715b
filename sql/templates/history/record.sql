-- The transition tables only say where to look. What is recorded is the row as it is now, if it
-- differs from its last entry. So it does not matter in which order the writes of one statement end,
-- or whether another trigger has written the row again meanwhile.
CREATE OR REPLACE FUNCTION {{ qualified("insert") }}() RETURNS trigger
{{ Steps::Settings }}
AS $body$
#variable_conflict use_variable
DECLARE{{ Steps::DeclareStatement(self) }}
    context jsonb := {{ Steps::Context(self) }};
    opening timestamptz := {{ STATEMENT_START }};
    written bigint;
    fits boolean;
BEGIN
    {{ RowSecurity::AdmitPolicies(names, &table.read()) }}
    {{ Steps::Begin(self, "new_rows") }}{{ Steps::NoteIfUnsettled(self) }}
    {{ Deferrable::ClaimKeys(self) }}

    INSERT INTO {{ history }} (history_op, history_from, history_context, {{ tracked.recorded.list() }})
    SELECT 'insert', greatest(opening, h.history_to), context, {{ tracked.recorded.of("t") }}
    FROM new_rows n
    CROSS JOIN {{ Steps::Stored(self, "n") }}
    {{ Steps::LastEntry(self, "n") }}
    WHERE h.history_id IS NULL OR h.history_to IS NOT NULL;
    GET DIAGNOSTICS written = ROW_COUNT;
    IF NOT EXISTS (SELECT FROM new_rows OFFSET written) THEN
        RETURN NULL;
    END IF;

    -- Some key has a version already: from a nested write, or of a row that this one replaces.
    WITH entry AS MATERIALIZED (
        SELECT {{ Steps::Succession(&version_start()) }},
            {{ tracked.recorded.aliased("t") }}
        FROM new_rows n
        CROSS JOIN {{ Steps::Stored(self, "n") }}
        {{ Steps::LastEntry(self, "n") }}
        WHERE {{ Query::IsUnrecorded(tracked) }}
    ), {{ Steps::Close(self, "entry") }}
    {{ Steps::Add(self, "entry", INSERT_OR_UPDATE, "NULL") }};
    RETURN NULL;
END $body$;

CREATE OR REPLACE FUNCTION {{ qualified("update") }}() RETURNS trigger
{{ Steps::Settings }}
AS $body$
#variable_conflict use_variable
DECLARE{{ Steps::DeclareStatement(self) }}
    context jsonb := {{ Steps::Context(self) }};
    opening timestamptz := {{ STATEMENT_START }};
{%- if derived.len() > 0 %}
    is_shift boolean := false;
{%- endif %}
    is_prepared boolean := false;
    must_prepare boolean;
    fits boolean;
BEGIN
    {{ RowSecurity::AdmitPolicies(names, &table.read()) }}
    {{ Steps::Begin(self, "new_rows") }}{{ Steps::NoteIfUnsettled(self) }}
    {{ Deferrable::ClaimKeys(self) }}
{%- if derived.len() > 0 %}
    IF {% if tracked.shifting.len() > 0 %}TG_NARGS > 0{% else %}{{ shared::shifting() }}{% endif %} THEN
        is_shift := {{ is_shift }};
    END IF;
    IF is_shift AND {{ names.hint("unsettled").get() }} <> '' THEN
        UPDATE {{ history }} h SET ({{ derived.list() }}) = ROW({{ derived.of("t") }})
        FROM new_rows n CROSS JOIN {{ Steps::Stored(self, "n") }}
        CROSS JOIN LATERAL (
            SELECT c.ctid FROM {{ history }} c WHERE ({{ key.of("c") }}) = ({{ key.of("n") }}) AND c.history_to IS NULL
              AND c.history_id > {{ names.hint("unsettled").get() }}::bigint
              AND CASE WHEN c.history_from >= {{ STATEMENT_START }} THEN {{ shared::is_own("c.xmin") }} END
            LIMIT 1) c
        WHERE h.ctid = c.ctid;
    END IF;
{%- endif %}

    LOOP
        -- A foreign key's action can write a row twice in one statement: hence DISTINCT.
        WITH candidate AS MATERIALIZED (
            SELECT {{ Steps::Succession(&version_start()) }},
                {{ tracked.recorded.aliased("t") }},
                o.history_op = 'rekeyed' OR {{ key.first_of("t") }} IS NULL OR h.history_id IS NULL AS is_irregular,
                {{ key.first_of("t") }} IS NOT NULL AND ({{ Query::IsUnrecorded(tracked) }}
{%- if let Some(softly) = changed_softly("o", "t") %}
                    OR ({{ softly }})
                        AND (h.history_from < {{ STATEMENT_START }} OR {{ lags() }})
{%- endif %}) AS is_due
            FROM (
                SELECT DISTINCT ON ({{ key_places() }}) {{ either_key() }}{{ soft_columns() }},
                    CASE WHEN {{ key.first_of("o") }} IS NULL OR {{ key.first_of("n") }} IS NULL THEN 'rekeyed'
                        ELSE 'changed' END AS history_op
                FROM old_rows o FULL JOIN new_rows n ON ({{ key.of("n") }}) = ({{ key.of("o") }})
                WHERE {{ changed("o", "n") }}
            ) o
            LEFT JOIN {{ Steps::Stored(self, "o") }} ON true
            {{ Steps::LastEntry(self, "o") }}
        ), verdict AS MATERIALIZED (
            SELECT NOT is_prepared AND EXISTS (SELECT FROM candidate c WHERE c.is_irregular) AS must_wait
        ), entry AS NOT MATERIALIZED (
            SELECT * FROM candidate c WHERE c.is_due AND NOT (SELECT v.must_wait FROM verdict v)
        ), {{ Steps::Close(self, "entry") }}, added AS (
            {{ Steps::Add(self, "entry", INSERT_OR_UPDATE, "NULL") }}
        )
        SELECT v.must_wait INTO must_prepare FROM verdict v;
        EXIT WHEN NOT must_prepare;

        -- A row that was never recorded keeps its old values. Deeper down, the statement that set
        -- off this one has only just inserted it.
        IF pg_trigger_depth() = 1 THEN
            INSERT INTO {{ history }} (history_op, history_from, history_context, {{ tracked.recorded.list() }})
            SELECT DISTINCT ON ({{ key.of("o") }}) 'snapshot', opening, context, {{ tracked.recorded.of("o") }}
            FROM old_rows o
            WHERE NOT EXISTS (SELECT FROM {{ history }} h WHERE ({{ key.of("h") }}) = ({{ key.of("o") }}) OFFSET 0);
        END IF;
        -- A key that was given up ends before the new one begins.
        {{ Steps::RecordDeletes(self, &Steps::OldRowsByKey(self)) }}
        is_prepared := true;
    END LOOP;
    RETURN NULL;
END $body$;

CREATE OR REPLACE FUNCTION {{ qualified("delete") }}() RETURNS trigger
{{ Steps::Settings }}
AS $body$
#variable_conflict use_variable
DECLARE{{ Steps::DeclareStatement(self) }}
    context jsonb := {{ Steps::Context(self) }};
    fits boolean;
BEGIN
    {{ RowSecurity::AdmitPolicies(names, &table.read()) }}
    -- `repair` may not call these functions, so it leaves a request and deletes no rows.
    IF current_setting('{{ names.setting("request") }}', true) = '{{ REPAIR_REQUEST }}' THEN
        PERFORM set_config('{{ names.setting("request") }}', '', true);
        PERFORM set_config('{{ names.setting("answer") }}', {{ qualified("catch_up") }}()::text, true);
    END IF;
    {{ Steps::Begin(self, "") }}{{ Steps::NoteIfUnsettled(self) }}

    {{ Deferrable::RecordDeletes(self) }}
    {{ Steps::RecordDeletes(self, &"old_rows") }}
    RETURN NULL;
END $body$;

CREATE OR REPLACE FUNCTION {{ qualified("truncate") }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
DECLARE
    fits boolean;
BEGIN
    {{ Steps::Begin(self, "") }}
    PERFORM {{ qualified("end_missing") }}('truncate', {{ STATEMENT_START }});

    -- TRUNCATE also removes rows that are newer than the snapshot. Only the validation of a
    -- constraint can see their versions; this one is taken back at once.
    IF {{ shared::has_old_snapshot() }} AND NOT EXISTS (SELECT FROM {{ table }}) THEN
        BEGIN
            ALTER TABLE {{ history }} ADD CHECK (history_to IS NOT NULL);
            RAISE no_data_found;
        EXCEPTION
            WHEN no_data_found THEN
                NULL;
            WHEN check_violation THEN
                {{ SerializationFailure.raise() }} || format(
                    '%s has rows that are newer than this transaction; run it again', {{ table.label() }});
        END;
    END IF;
    RETURN NULL;
END $body$;
