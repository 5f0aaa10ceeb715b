-- These three restore the invariant from the rows that were really written. A lone row that is
-- stored as the note foresaw only needs room made for it; all else goes through the log.
CREATE OR REPLACE FUNCTION {{ self.object("close_insert") }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    {{ writes::declare_others() }}
    own {{ log }} := {{ steps::read_note() }};
    lone boolean;
    batch bigint;
    first_step bigint;
    unused text;
BEGIN
    {% filter indent(4) %}{{ keys::refuse_twins("true", "a key, so their children could be those of either") }}{% endfilter %}
    SELECT {{ self.is_as_noted("n") }}
        AND NOT EXISTS (SELECT FROM new_rows OFFSET 1) AND {{ writes::alone() }}
    INTO lone FROM new_rows n LIMIT 1;
    IF lone AND own.kind = 'appended' THEN
        unused := {{ self.clear("note") }};
        RETURN NULL;
    ELSIF lone AND own.right_key <> {{ PENDING_RIGHT }} THEN
        own.old_left := NULL;
        own.old_right := NULL;
        PERFORM {{ self.object("shift") }}(own, own.left_key, NULL, 2);
        RETURN NULL;
    ELSIF NOT FOUND THEN
        {% filter indent(8) %}{{ writes::answer_request() }}{% endfilter %}
    ELSE
        {% filter indent(8) %}{{ steps::begin_entries() }}{% endfilter %}
        IF {{ shared::paused() }} THEN
            {% filter indent(12) %}{{ steps::log_trees("new_rows") }}{% endfilter %}
        ELSE
            INSERT INTO {{ log }} (batch, kind, step, key_1, {{ group.slots() }}, moves, asked, by_point)
            SELECT batch, 'inserted', first_step + n.place, n.key_1, {{ group.slots_of("n") }}, true,
{%- if sorted %}
                NULL, false
{%- else %}
                CASE WHEN {{ self.was_placed("n") }} THEN own.asked ELSE nullif(n.left_key, {{ PENDING_LEFT }}) END,
                n.parent IS NULL AND n.left_key <> {{ PENDING_LEFT }}
                    AND NOT ({{ self.was_placed("n") }} AND NOT (own.by_point AND own.left_key <> own.asked))
{%- endif %}
            FROM ({% filter indent(18) %}{{ trees::versions("new_rows") }}{% endfilter %}) n;
        END IF;
        {% filter indent(8) %}{{ writes::end_entries() }}{% endfilter %}
    END IF;
    {% filter indent(4) %}{{ writes::settle_if_last() }}{% endfilter %}
    RETURN NULL;
END $body$;

CREATE OR REPLACE FUNCTION {{ self.object("close_delete") }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    {{ writes::declare_others() }}
    batch bigint;
    first_step bigint;
    unused text;
BEGIN
    {% filter indent(4) %}{{ steps::begin_entries() }}{% endfilter %}
    INSERT INTO {{ log }} (batch, kind, step, key_1, {{ group.slots() }}, {{ self.origin_slots().join(", ") }})
    SELECT batch, 'deleted', first_step, o.{{ id }}, {{ group.of("o") }},
        {{ group.of("o") }}, {{ self.parent_of("o") }}, o.{{ left }}, o.{{ right }}
    FROM old_rows o;
    {% filter indent(4) %}{{ writes::end_entries() }}{% endfilter %}
    {% filter indent(4) %}{{ writes::answer_request() }}{% endfilter %}
    {% filter indent(4) %}{{ writes::settle_if_last() }}{% endfilter %}
    RETURN NULL;
END $body$;

CREATE OR REPLACE FUNCTION {{ self.object("close_update") }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    {{ writes::declare_others() }}
    own {{ log }};
    changed boolean;
    lone boolean;
    climb bigint;
    batch bigint;
    first_step bigint;
    unused text;
BEGIN
    {% filter indent(4) %}{{ keys::refuse_twins("true", "a key, so their children could be those of either") }}{% endfilter %}
    -- Two rows differ in their keys, so this ends at once, and finds nothing only if there is at
    -- most one row and the update was to other columns.
    SELECT true INTO changed FROM old_rows o, new_rows n
    WHERE ({{ columns.of("o") }}) IS DISTINCT FROM ({{ columns.of("n") }}) LIMIT 1;
    IF NOT FOUND AND concat({{ names.hint("batch").raw() }}, {{ names.hint("note").raw() }},
        current_setting('{{ names.setting("request") }}', true)) = ''
    THEN
        RETURN NULL;
    END IF;

    own := {{ steps::read_note() }};
    IF changed AND own.kind = 'updated' AND own.right_key <> {{ PENDING_RIGHT }} AND {{ writes::alone() }} THEN
        SELECT {{ self.is_as_noted("n") }}
            AND (o.{{ id }}, {{ group.of("o") }}) IS NOT DISTINCT FROM (n.{{ id }}, {{ group.of("n") }})
            AND (o.{{ left }}, o.{{ right }}, n.{{ right }} - n.{{ left }}) = (own.old_left, own.old_right, own.old_right - own.old_left)
            AND NOT EXISTS (SELECT FROM new_rows OFFSET 1), {{ self.level_of("o") }} - {{ self.level_of("n") }}
        INTO lone, climb FROM old_rows o, new_rows n LIMIT 1;
    END IF;

    IF changed IS NULL THEN
        {% filter indent(8) %}{{ writes::answer_request() }}{% endfilter %}
    ELSIF {{ steps::ours() }} OR lone AND own.left_key = own.old_left THEN
        NULL;
    ELSIF lone THEN
        PERFORM {{ self.object("shift") }}(own, least(own.left_key, own.old_left), greatest(own.right_key, own.old_right),
            sign(own.old_left - own.left_key)::bigint * (own.right_key - own.left_key + 1), own.left_key - own.old_left, climb);
        RETURN NULL;
    -- A quick look dismisses an update of other columns. It works in memory, hence the limit.
    ELSIF (SELECT ROW(count(*) < 2000000, {{ columns.gathered("r") }}) FROM (SELECT * FROM old_rows LIMIT 2000000) r) <>
          (SELECT ROW(true, {{ columns.gathered("r") }}) FROM (SELECT * FROM new_rows LIMIT 2000000) r)
    THEN
        {% filter indent(8) %}{{ steps::begin_entries() }}{% endfilter %}
        IF {{ shared::paused() }} THEN
            {% filter indent(12) %}{{ steps::log_trees("(TABLE old_rows UNION ALL TABLE new_rows)") }}{% endfilter %}
        ELSE
            -- The key may have changed, so old and new rows pair by their order.
            INSERT INTO {{ log }} (batch, kind, step, key_1, {{ group.slots() }}, {{ self.origin_slots().join(", ") }}, moves, asked, by_point)
            SELECT batch, 'updated', first_step + n.place, n.key_1, {{ group.slots_of("n") }},
                {{ group.slots_of("o") }}, o.parent, o.left_key, o.right_key,
                w.asked IS NOT NULL OR o.parent IS DISTINCT FROM n.parent
                    OR n.parent IS NULL AND ({{ group.slots_of("o") }}) IS DISTINCT FROM ({{ group.slots_of("n") }}),
                w.asked, w.asked IS NOT NULL AND o.parent IS NOT DISTINCT FROM n.parent AND n.right_key <> {{ PENDING_LEFT }}
                    AND NOT {{ self.was_placed("n") }}
            FROM ({% filter indent(18) %}{{ trees::versions("old_rows") }}{% endfilter %}) o
            FULL JOIN ({% filter indent(18) %}{{ trees::versions("new_rows") }}{% endfilter %}) n ON n.place = o.place,
                LATERAL (SELECT {% if sorted %}NULL::bigint{% else %}CASE WHEN {{ self.was_placed("n") }} THEN own.asked
                    WHEN n.left_key <> o.left_key AND n.right_key IN (o.right_key, {{ PENDING_LEFT }}, {{ PENDING_RIGHT }})
                    THEN nullif(n.left_key, {{ PENDING_LEFT }}) END{% endif %}) w (asked)
            WHERE ({{ self.identity_in("o") }}, o.left_key, o.right_key, o.level)
                IS DISTINCT FROM ({{ self.identity_in("n") }}, n.left_key, n.right_key, n.level)
                OR own.kind = 'updated' AND {{ self.was_placed("n") }};
        END IF;
        {% filter indent(8) %}{{ writes::end_entries() }}{% endfilter %}
    END IF;
    {% filter indent(4) %}{{ writes::settle_if_last() }}{% endfilter %}
    RETURN NULL;
END $body$;
