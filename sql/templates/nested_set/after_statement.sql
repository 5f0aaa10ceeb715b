-- These three restore the invariant from the rows that were really written. A lone row that is
-- stored as the note foresaw only needs room made for it; all else goes through the log.
CREATE OR REPLACE FUNCTION {{ qualified("close_insert") }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    {{ Writes::DeclareOthers(self) }}
    own {{ log }} := {{ Steps::ReadNote(self) }};
    lone boolean;
    batch bigint;
    first_step bigint;
    unused text;
BEGIN
    {{ Keys::RefuseTwins(names, table, key, "true", "a key, so their children could be those of either") }}
    SELECT {{ is_as_noted("n") }}
        AND NOT EXISTS (SELECT FROM new_rows OFFSET 1) AND {{ Writes::Alone(self) }}
    INTO lone FROM new_rows n LIMIT 1;
    IF lone AND own.kind = 'appended' THEN
        unused := {{ hint("note").clear() }};
        RETURN NULL;
    ELSIF lone AND own.right_key <> {{ pending_right }} THEN
        {{ Steps::RequireDepth(self) -}}
        {% if sparse -%}
        {{ Sparse::Shift(self) }}
{%- else %}
        own.old_left := NULL;
        own.old_right := NULL;
        PERFORM {{ qualified("shift") }}(own, own.left_key, NULL, 2);
{%- endif %}
        RETURN NULL;
    ELSIF NOT FOUND THEN
        {{ Writes::AnswerRequest(self) }}
    ELSE
        {{ Steps::BeginEntries(self) }}
        IF {{ shared::paused() }} THEN
            {{ Steps::LogTrees(self, "new_rows") }}
        ELSE
            INSERT INTO {{ log }} (batch, kind, step, key_1, {{ group.slots() }}, moves, asked, by_point)
            SELECT batch, 'inserted', first_step + n.place, n.key_1, {{ group.slots_of("n") }}, true,
{%- if sorted %}
                NULL, false
{%- else %}
                CASE WHEN {{ was_placed("n") }} THEN own.asked ELSE nullif(n.left_key, {{ pending_left }}) END,
                n.parent IS NULL AND n.left_key <> {{ pending_left }}
                    AND NOT ({{ was_placed("n") }} AND NOT (own.by_point AND own.left_key <> own.asked))
{%- endif %}
            FROM ({{ Query::Versions(self, "new_rows") }}) n;
        END IF;
        {{ Writes::EndEntries(self) }}
    END IF;
    {{ Writes::SettleIfLast(self) }}
    RETURN NULL;
END $body$;

CREATE OR REPLACE FUNCTION {{ qualified("close_delete") }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    {{ Writes::DeclareOthers(self) }}
{%- if sparse %}
    own {{ log }};
    tree {{ locks }};
{%- endif %}
    batch bigint;
    first_step bigint;
    unused text;
BEGIN
{%- if sparse %}
    {{ Sparse::DropLeaf(self) }}
{%- endif %}
    {{ Steps::BeginEntries(self) }}
    INSERT INTO {{ log }} (batch, kind, step, key_1, {{ group.slots() }}, {{ origin_slots().join(", ") }})
    SELECT batch, 'deleted', first_step, o.{{ id }}, {{ group.of("o") }},
        {{ group.of("o") }}, {{ parent_of("o") }}, o.{{ left }}, o.{{ right }}
    FROM old_rows o;
    {{ Writes::EndEntries(self) }}
    {{ Writes::AnswerRequest(self) }}
    {{ Writes::SettleIfLast(self) }}
    RETURN NULL;
END $body$;

CREATE OR REPLACE FUNCTION {{ qualified("close_update") }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    {{ Writes::DeclareOthers(self) }}
    own {{ log }};
    changed boolean;
    lone boolean;
    climb bigint;
    batch bigint;
    first_step bigint;
    unused text;
BEGIN
    {{ Keys::RefuseTwins(names, table, key, "true", "a key, so their children could be those of either") }}
    -- Two rows differ in their keys, so this ends at once, and finds nothing only if there is at
    -- most one row and the update was to other columns.
    SELECT true INTO changed FROM old_rows o, new_rows n
    WHERE ({{ columns.of("o") }}) IS DISTINCT FROM ({{ columns.of("n") }}) LIMIT 1;
    IF NOT FOUND AND concat({{ hint("batch").raw() }}, {{ hint("note").raw() }},
        current_setting('{{ names.setting("request") }}', true)) = ''
    THEN
        RETURN NULL;
    END IF;

    own := {{ Steps::ReadNote(self) }};
    IF {% if !sparse %}changed AND {% endif %}own.kind = 'updated' AND own.right_key <> {{ pending_right }}
        AND {{ Writes::Alone(self) }} THEN
        SELECT {{ is_as_noted("n") }}
            AND (o.{{ id }}, {{ group.of("o") }}) IS NOT DISTINCT FROM (n.{{ id }}, {{ group.of("n") }})
{%- if sparse %}
            AND (o.{{ left }}, o.{{ right }}) = (own.old_left, own.old_right)
{%- else %}
            AND (o.{{ left }}, o.{{ right }}, n.{{ right }} - n.{{ left }})
                = (own.old_left, own.old_right, own.old_right - own.old_left)
{%- endif %}
            AND NOT EXISTS (SELECT FROM new_rows OFFSET 1), {{ level_of("o") }} - {{ level_of("n") }}
        INTO lone, climb FROM old_rows o, new_rows n LIMIT 1;
    END IF;

{%- if sparse %}
    -- By chance, a node may keep its keys while the others move around it.
    IF own.kind = 'updated' AND changed IS NULL THEN
        changed := (SELECT true FROM new_rows n WHERE n.{{ id }} = own.key_1 AND {{ hint("room").get() }} <> '');
    END IF;
{%- endif %}
    IF changed IS NULL THEN
        {{ Writes::AnswerRequest(self) }}
    ELSIF {{ Steps::Ours(self) }}{% if !sparse %} OR lone AND own.left_key = own.old_left{% endif %} THEN
        NULL;
    ELSIF lone THEN
        {{ Steps::RequireDepth(self) -}}
        {% if sparse -%}
        {{ Sparse::Shift(self) }}
{%- else %}
        PERFORM {{ qualified("shift") }}(own, least(own.left_key, own.old_left), greatest(own.right_key, own.old_right),
            sign(own.old_left - own.left_key)::bigint * (own.right_key - own.left_key + 1),
            own.left_key - own.old_left, climb);
{%- endif %}
        RETURN NULL;
    -- A quick look dismisses an update of other columns. It works in memory, hence the limit.
    ELSIF {% if sparse %}own.kind = 'updated' OR {% endif -%}
        (SELECT ROW(count(*) < {{ number::rows_compared_in_memory() }}, {{ columns.gathered("r") }})
        FROM (SELECT * FROM old_rows LIMIT {{ number::rows_compared_in_memory() }}) r) <>
          (SELECT ROW(true, {{ columns.gathered("r") }})
              FROM (SELECT * FROM new_rows LIMIT {{ number::rows_compared_in_memory() }}) r)
    THEN
        {{ Steps::BeginEntries(self) }}
        IF {{ shared::paused() }} THEN
            {{ Steps::LogTrees(self, "(TABLE old_rows UNION ALL TABLE new_rows)") }}
        ELSE
            -- The key may have changed, so old and new rows pair by their order.
            INSERT INTO {{ log }} (batch, kind, step, key_1, {{ group.slots() }}, {{ origin_slots().join(", ") }},
                moves, asked, by_point)
            SELECT batch, 'updated', first_step + n.place, n.key_1, {{ group.slots_of("n") }},
                {{ group.slots_of("o") }}, o.parent, o.left_key, o.right_key,
                w.asked IS NOT NULL OR o.parent IS DISTINCT FROM n.parent
                    OR n.parent IS NULL AND ({{ group.slots_of("o") }}) IS DISTINCT FROM ({{ group.slots_of("n") }}),
                w.asked, w.asked IS NOT NULL AND o.parent IS NOT DISTINCT FROM n.parent
                    AND n.right_key <> {{ pending_left }}
                    AND NOT {{ was_placed("n") }}
            FROM ({{ Query::Versions(self, "old_rows") }}) o
            FULL JOIN ({{ Query::Versions(self, "new_rows") }}) n ON n.place = o.place,
                LATERAL (SELECT {% if sorted %}NULL::bigint{% else %}CASE WHEN {{ was_placed("n") }} THEN own.asked
                    WHEN n.left_key <> o.left_key
                        AND n.right_key IN (o.right_key, {{ pending_left }}, {{ pending_right }})
                    THEN nullif(n.left_key, {{ pending_left }}) END{% endif %}) w (asked)
            WHERE ({{ identity_in("o") }}, o.left_key, o.right_key, o.level)
                IS DISTINCT FROM ({{ identity_in("n") }}, n.left_key, n.right_key, n.level)
                OR own.kind = 'updated' AND {{ was_placed("n") }};
        END IF;
        {{ Writes::EndEntries(self) }}
    END IF;
    {{ Writes::SettleIfLast(self) }}
    RETURN NULL;
END $body$;
