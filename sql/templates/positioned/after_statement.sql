-- Restores the invariant from the rows that were really written. A lone row is shifted into
-- place and plain appends are only verified; all else goes through the log.
CREATE FUNCTION {{ self.object("close") }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
DECLARE
    state bigint[];
    alone boolean;
    own {{ log }};
    source bigint;
    target bigint;
    lone_row boolean;
    unchanged boolean := false;
    handled boolean;
    run record;
    unused text;
BEGIN
    IF {{ shared::shifting() }} THEN
        RETURN NULL;
    END IF;
    state := current_setting({{ self.setting("batch") }});
    alone := state[1] = 1 AND state[2] = 0;

    IF TG_OP = 'INSERT' THEN
        SELECT {{ group.of("n") }}, {{ key.of("n") }}, n.{{ position }},
            NOT EXISTS (SELECT FROM new_rows OFFSET 1) AND NOT {{ self.stray("n") }}
        INTO {{ group.slots_of("own") }}, {{ key.slots_of("own") }}, target, lone_row
        FROM new_rows n LIMIT 1;
    ELSIF TG_OP = 'DELETE' THEN
        SELECT {{ group.of("o") }}, {{ key.of("o") }}, o.{{ position }}, NOT EXISTS (SELECT FROM old_rows OFFSET 1)
        INTO {{ group.slots_of("own") }}, {{ key.slots_of("own") }}, source, lone_row
        FROM old_rows o LIMIT 1;
    ELSE
        SELECT {{ group.of("n") }}, {{ key.of("n") }}, o.{{ position }}, n.{{ position }},
            NOT EXISTS (SELECT FROM new_rows OFFSET 1) AND NOT {{ self.stray("n") }}
                AND ({{ group.of("o") }}) IS NOT DISTINCT FROM ({{ group.of("n") }}),
            ({{ key.of("o") }}, o.{{ position }}) IS NOT DISTINCT FROM ({{ key.of("n") }}, n.{{ position }})
        INTO {{ group.slots_of("own") }}, {{ key.slots_of("own") }}, source, target, lone_row, unchanged
        FROM (SELECT * FROM old_rows LIMIT 1) o, (SELECT * FROM new_rows LIMIT 1) n;
    END IF;

    IF NOT FOUND THEN
        handled := true;
        IF current_setting('{{ names.setting("request") }}', true) <> '' THEN
            unused := set_config('{{ names.setting("answer") }}',
                {{ self.object("serve") }}(current_setting('{{ names.setting("request") }}')), true);
            unused := set_config('{{ names.setting("request") }}', '', true);
        END IF;
    ELSIF lone_row AND (unchanged AND (alone OR state[3] = 0) OR coalesce(source, target) IS NULL) THEN
        handled := true;
    ELSIF lone_row AND alone AND NOT {{ shared::paused() }} THEN
        handled := {{ self.object("shift") }}(state[4], own, source, target);
    ELSIF TG_OP = 'INSERT' AND (alone AND state[3] = 0 OR {{ shared::paused() }}) THEN
        -- Nothing is left to do if each list got one unbroken run of positions, right at its end.
        handled := true;
        FOR run IN
            SELECT {{ self.list_in("r") }} AS list, min(r.position) AS low,
                count(DISTINCT r.position) = count(*) AND NOT bool_or(r.stray)
                    AND max(r.position)::numeric - min(r.position) = count(*) - 1 AS unbroken
            FROM (SELECT {{ group.aliased("n") }}, n.{{ position }}::bigint AS position, {{ self.stray("n") }} AS stray
                  FROM new_rows n WHERE {{ self.concerned("n") }}) r
            GROUP BY {{ group.slots_of("r") }} ORDER BY {{ group.slots_of("r") }}
        LOOP
            unused := {{ self.object("lock") }}(run.list);
            CONTINUE WHEN {{ shared::paused() }};
            handled := run.unbroken AND {{ self.object("last") }}(run.list, run.low) + 1 = run.low
                AND (SELECT count(*) = 1 FROM {{ self.object("rows") }}(run.list, run.low, run.low));
            EXIT WHEN NOT handled;
        END LOOP;
    END IF;

    IF handled THEN
        state := current_setting({{ self.setting("batch") }}); -- A user's trigger may have written.
    ELSE
        -- `step` orders ties and new rows: inserts as written, updates as they stood.
        IF TG_OP = 'INSERT' THEN
            INSERT INTO {{ log }} (batch, kind, sign, step, {{ group.slots() }}, {{ key.slots() }}, position)
            SELECT state[4], CASE WHEN {{ self.stray("n") }} THEN 'stray' ELSE 'inserted' END, 1,
                (state[2] << 32) + row_number() OVER (), {{ group.of("n") }}, {{ key.of("n") }}, n.{{ position }}
            FROM new_rows n WHERE {{ self.concerned("n") }};
        ELSIF TG_OP = 'DELETE' THEN
            INSERT INTO {{ log }} (batch, kind, sign, {{ group.slots() }}, {{ key.slots() }}, position)
            SELECT state[4], 'left', -1, {{ group.of("o") }}, {{ key.of("o") }}, o.{{ position }}
            FROM old_rows o WHERE {{ self.concerned("o") }};
        ELSE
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
                FROM ({% filter indent(22) %}{{ lists::versions("old_rows") }}{% endfilter %}) o
                FULL JOIN ({% filter indent(22) %}{{ lists::versions("new_rows") }}{% endfilter %}) n ON n.place = o.place
                WHERE state[3] = 1 OR {{ self.differs("o", "n") }}
            )
            INSERT INTO {{ log }} (batch, kind, sign, step, {{ group.slots() }}, {{ key.slots() }}, position)
            SELECT state[4], 'left', -1, NULL, {{ group.slots_of_renamed("p", "old_") }}, {{ key.slots_of_renamed("p", "old_") }}, p.old_position
            FROM pair p WHERE p.old_concerned AND p.kind <> 'touched'
            UNION ALL
            SELECT state[4], p.kind, (p.kind <> 'touched')::integer, (state[2] << 32) + p.step,
                {{ group.slots_of("p") }}, {{ key.slots_of("p") }}, p.position
            FROM pair p WHERE p.concerned;
        END IF;
        state[2] := state[2] + FOUND::integer;
    END IF;

    IF state[1] > 1 THEN
        state[1] := state[1] - 1;
        unused := set_config({{ self.setting("batch") }}, state::text, true);
        RETURN NULL;
    END IF;
    IF state[2] > 0 OR state[3] = 1 THEN
        unused := set_config({{ self.setting("batch") }}, state::text, true);
        PERFORM {{ self.object("settle") }}(state[4], {{ shared::paused() }});
    END IF;
    unused := set_config({{ self.setting("batch") }}, '', true);
    RETURN NULL;
END $body$;
