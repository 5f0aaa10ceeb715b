-- These three restore the invariant from the rows that were really written. A lone row is shifted
-- into place and plain appends are only verified; all else goes through the log.
CREATE OR REPLACE FUNCTION {{ self.object("close_insert") }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    {{ writes::declare_others() }}
    own {{ log }};
    lone boolean;
    handled boolean;
    last bigint;
    first_step bigint;
    batch bigint;
    unused text;
BEGIN
    {% filter indent(4) %}{{ keys::refuse_twins(self.is_at_one_place(), "a key and a position, so their list cannot tell them apart") }}{% endfilter %}
    SELECT {{ group.of("n") }}, {{ key.of("n") }}, n.{{ position }},
        NOT (EXISTS (SELECT FROM new_rows OFFSET 1) OR {{ self.stray("n") }}) AND {{ writes::alone() }}
    INTO {{ group.slots_of("own") }}, {{ key.slots_of("own") }}, own.position, lone
    FROM new_rows n LIMIT 1;
    -- Where the list ends with this row in it, as `fill_insert` found under the list's lock.
    last := nullif(split_part(split_part({{ self.get("ends") }},
        {{ steps::label("i", self.group_in("own")) }}, 2), '{% if new_at_start %},{% else %};{% endif %}', 1), '');
    unused := {{ self.clear("ends") }};

    IF lone AND (own.position = last OR own.position IS NULL) THEN
        unused := {{ self.clear("note") }};
        RETURN NULL;
    ELSIF NOT FOUND THEN
        handled := true;
        {% filter indent(8) %}{{ writes::answer_request() }}{% endfilter %}
    ELSIF lone AND own.position < last THEN
        handled := {{ self.object("shift") }}(own, {{ i64::MAX }}, own.position, hinted_end => last);
    ELSIF {{ shared::paused() }} THEN
        PERFORM {{ self.object("lock") }}({{ self.group_in("s") }})
        FROM (SELECT DISTINCT {{ group.aliased("n") }} FROM new_rows n WHERE {{ self.concerned("n") }} ORDER BY {{ group.slots() }}) s;
        handled := true;
    ELSIF {{ writes::alone() }} AND concat({{ self.get("note") }}) = '' THEN
        -- Nothing is left to do if each list got one unbroken run of positions, right at its end.
        SELECT every(run.unbroken) AND {{ self.object("are_appended") }}(array_agg(run.list), array_agg(run.low)) INTO handled
        FROM (
            SELECT {{ self.group_in("r") }} AS list, min(r.position) AS low,
                count(DISTINCT r.position) = count(*) AND NOT bool_or(r.stray)
                    AND max(r.position)::numeric - min(r.position) = count(*) - 1 AS unbroken
            FROM (SELECT {{ group.aliased("n") }}, n.{{ position }}::bigint AS position, {{ self.stray("n") }} AS stray
                  FROM new_rows n WHERE {{ self.concerned("n") }}) r
            GROUP BY {{ group.slots_of("r") }}) run;
    END IF;

    IF handled IS NOT TRUE THEN
        {% filter indent(8) %}{{ steps::begin_entries() }}{% endfilter %}
        INSERT INTO {{ log }} (batch, kind, sign, step, {{ group.slots() }}, {{ key.slots() }}, position)
        SELECT batch, CASE WHEN {{ self.stray("n") }} THEN 'stray' ELSE 'inserted' END, 1,
            (1::bigint << 62) + first_step + row_number() OVER (), {{ group.of("n") }}, {{ key.of("n") }}, n.{{ position }}
        FROM new_rows n WHERE {{ self.concerned("n") }};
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
    own {{ log }};
    lone boolean;
    handled boolean;
    batch bigint;
    unused text;
BEGIN
    SELECT {{ group.of("o") }}, {{ key.of("o") }}, o.{{ position }},
        NOT EXISTS (SELECT FROM old_rows OFFSET 1) AND {{ writes::alone() }}
    INTO {{ group.slots_of("own") }}, {{ key.slots_of("own") }}, own.position, lone
    FROM old_rows o LIMIT 1;
    IF NOT FOUND THEN
        {% filter indent(8) %}{{ writes::answer_request() }}{% endfilter %}
    ELSIF lone AND own.position IS NOT NULL AND NOT {{ shared::paused() }} THEN
        handled := {{ self.object("shift") }}(own, own.position, NULL);
    ELSE
        batch := {{ writes::batch() }};
        INSERT INTO {{ log }} (batch, kind, sign, {{ group.slots() }}, {{ key.slots() }}, position)
        SELECT batch, 'left', -1, {{ group.of("o") }}, {{ key.of("o") }}, o.{{ position }}
        FROM old_rows o WHERE {{ self.concerned("o") }};
        {% filter indent(8) %}{{ writes::end_entries() }}{% endfilter %}
    END IF;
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
    source bigint;
    changed boolean;
    lone boolean;
    noted boolean;
    batch bigint;
    first_step bigint;
    unused text;
BEGIN
    IF {{ shared::shifting() }} THEN
        {% filter indent(8) %}{{ writes::settle_if_last() }}{% endfilter %}
        RETURN NULL;
    END IF;
    {% filter indent(4) %}{{ keys::refuse_twins(self.is_at_one_place(), "a key and a position, so their list cannot tell them apart") }}{% endfilter %}
    -- Two rows differ in their keys, so this ends at once, and finds nothing only if there is at
    -- most one row and the update was to other columns.
    SELECT true INTO changed FROM old_rows o, new_rows n
    WHERE ({{ self.version("o") }}) IS DISTINCT FROM ({{ self.version("n") }}) LIMIT 1;
    IF NOT FOUND AND concat({{ names.hint("batch").raw() }}, {{ names.hint("note").raw() }},
        current_setting('{{ names.setting("request") }}', true)) = ''
    THEN
        RETURN NULL;
    END IF;

    unused := {{ self.clear("ends") }};
    IF changed AND {{ writes::alone() }} AND NOT {{ shared::paused() }} THEN
        SELECT {{ group.of("n") }}, {{ key.of("n") }}, n.{{ position }}, o.{{ position }},
            NOT (EXISTS (SELECT FROM new_rows OFFSET 1) OR {{ self.stray("n") }})
                AND ({{ group.of("o") }}) IS NOT DISTINCT FROM ({{ group.of("n") }})
        INTO {{ group.slots_of("own") }}, {{ key.slots_of("own") }}, own.position, source, lone
        FROM old_rows o, new_rows n LIMIT 1;
        IF lone THEN
            IF {{ self.object("shift") }}(own, source, own.position) THEN
                RETURN NULL;
            END IF;
        END IF;
    ELSIF changed IS NULL THEN
        {% filter indent(8) %}{{ writes::answer_request() }}{% endfilter %}
        IF {{ writes::alone() }} THEN
            unused := {{ self.clear("note") }};
            RETURN NULL;
        END IF;
    END IF;

    -- Rows written as they stood only matter if a note speaks of them. Without notes, a quick look
    -- dismisses an update of other columns. It works in memory, hence the limit.
    noted := concat({{ self.get("batch") }}, {{ self.get("note") }}) <> '';
    IF NOT noted AND
        (SELECT ROW(count(*) < 2000000, {{ self.gathered("r") }}) FROM (SELECT * FROM old_rows LIMIT 2000000) r) =
        (SELECT ROW(true, {{ self.gathered("r") }}) FROM (SELECT * FROM new_rows LIMIT 2000000) r)
    THEN
        RETURN NULL;
    END IF;

    {% filter indent(4) %}{{ steps::begin_entries() }}{% endfilter %}
    -- The key may have changed, so old and new rows pair by their order. A FULL JOIN is
    -- never a nested loop, whatever size the plan was made for.
    WITH pair AS (
        SELECT {{ group.slots_renamed("o", "old_") }}, {{ key.slots_renamed("o", "old_") }},
            o.position AS old_position, o.concerned AS old_concerned, n.*,
            row_number() OVER (ORDER BY {{ group.slots_of("o") }}, o.position, o.place) AS step,
            CASE WHEN NOT {{ self.differs("o", "n") }} THEN 'touched'
                 WHEN n.stray THEN 'stray'
                 WHEN ({{ group.slots_of("o") }}, o.position) IS DISTINCT FROM ({{ group.slots_of("n") }}, n.position) THEN 'moved'
                 ELSE 'rekeyed' END AS kind
        FROM ({% filter indent(14) %}{{ lists::versions("old_rows") }}{% endfilter %}) o
        FULL JOIN ({% filter indent(14) %}{{ lists::versions("new_rows") }}{% endfilter %}) n ON n.place = o.place
        WHERE noted OR {{ self.differs("o", "n") }}
    )
    INSERT INTO {{ log }} (batch, kind, sign, step, {{ group.slots() }}, {{ key.slots() }}, position)
    SELECT batch, 'left', -1, NULL, {{ group.slots_of_renamed("p", "old_") }}, {{ key.slots_of_renamed("p", "old_") }}, p.old_position
    FROM pair p WHERE p.old_concerned AND p.kind <> 'touched'
    UNION ALL
    SELECT batch, p.kind, (p.kind <> 'touched')::integer, first_step + p.step,
        {{ group.slots_of("p") }}, {{ key.slots_of("p") }}, p.position
    FROM pair p WHERE p.concerned;
    {% filter indent(4) %}{{ writes::end_entries() }}{% endfilter %}
    {% filter indent(4) %}{{ writes::settle_if_last() }}{% endfilter %}
    RETURN NULL;
END $body$;
