-- These three restore the invariant from the rows that were really written. A lone row is shifted
-- into place and plain appends are only verified; all else goes through the log.
CREATE OR REPLACE FUNCTION {{ qualified("close_insert") }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    {{ Writes::DeclareOthers(self) }}
    own {{ log }};
    lone boolean;
    handled boolean;
    last bigint;
    first_step bigint;
    batch bigint;
    unused text;
BEGIN
    {{ Keys::RefuseTwins(names, table, key, &is_at_one_place(),
        "a key and a position, so their list cannot tell them apart") }}
    SELECT {{ group.of("n") }}, {{ key.of("n") }}, n.{{ position }},
        NOT (EXISTS (SELECT FROM new_rows OFFSET 1) OR {{ stray("n") }}) AND {{ Writes::Alone(self) }}
    INTO {{ group.slots_of("own") }}, {{ key.slots_of("own") }}, own.position, lone
    FROM new_rows n LIMIT 1;
    -- Where the list ends with this row in it, as `fill_insert` found under the list's lock.
    last := nullif(split_part(split_part({{ hint("ends").get() }},
        {{ Steps::Label(self, "i", &group_in("own")) }}, 2), '{% if new_at_start %},{% else %};{% endif %}', 1), '');
    unused := {{ hint("ends").clear() }};

    IF lone AND (own.position = last OR own.position IS NULL) THEN
        unused := {{ hint("note").clear() }};
        RETURN NULL;
    ELSIF NOT FOUND THEN
        handled := true;
        {{ Writes::AnswerRequest(self) }}
    ELSIF lone AND own.position < last THEN
        handled := {{ qualified("shift") }}(own, {{ BIGINT_MAX }}, own.position, hinted_end => last);
    ELSIF {{ shared::paused() }} THEN
        PERFORM {{ qualified("lock") }}({{ group_in("s") }})
        FROM (SELECT DISTINCT {{ group.aliased("n") }} FROM new_rows n WHERE {{ concerned("n") }}
            ORDER BY {{ group.slots() }}) s;
        handled := true;
    ELSIF {{ Writes::Alone(self) }} AND concat({{ hint("note").get() }}) = '' THEN
        -- Nothing is left to do if each list got one unbroken run of positions, right at its end.
        SELECT every(run.unbroken) AND {{ qualified("are_appended") }}(array_agg(run.list), array_agg(run.low))
        INTO handled
        FROM (
            SELECT {{ group_in("r") }} AS list, min(r.position) AS low,
                count(DISTINCT r.position) = count(*) AND NOT bool_or(r.stray)
                    AND max(r.position)::numeric - min(r.position) = count(*) - 1 AS unbroken
            FROM (SELECT {{ group.aliased("n") }}, n.{{ position }}::bigint AS position, {{ stray("n") }} AS stray
                  FROM new_rows n WHERE {{ concerned("n") }}) r
            GROUP BY {{ group.slots_of("r") }}) run;
    END IF;

    IF handled IS NOT TRUE THEN
        {{ Steps::BeginEntries(self) }}
        INSERT INTO {{ log }} (batch, kind, sign, step, {{ group.slots() }}, {{ key.slots() }}, position)
        SELECT batch, CASE WHEN {{ stray("n") }} THEN 'stray' ELSE 'inserted' END, 1,
            (1::bigint << {{ number::insert_bit() }}) + first_step + row_number() OVER (),
            {{ group.of("n") }}, {{ key.of("n") }}, n.{{ position }}
        FROM new_rows n WHERE {{ concerned("n") }};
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
    own {{ log }};
    lone boolean;
    handled boolean;
    batch bigint;
    unused text;
BEGIN
    SELECT {{ group.of("o") }}, {{ key.of("o") }}, o.{{ position }},
        NOT EXISTS (SELECT FROM old_rows OFFSET 1) AND {{ Writes::Alone(self) }}
    INTO {{ group.slots_of("own") }}, {{ key.slots_of("own") }}, own.position, lone
    FROM old_rows o LIMIT 1;
    IF NOT FOUND THEN
        {{ Writes::AnswerRequest(self) }}
    ELSIF lone AND own.position IS NOT NULL AND NOT {{ shared::paused() }} THEN
        handled := {{ qualified("shift") }}(own, own.position, NULL);
    ELSE
        batch := {{ Writes::Batch(self) }};
        INSERT INTO {{ log }} (batch, kind, sign, {{ group.slots() }}, {{ key.slots() }}, position)
        SELECT batch, 'left', -1, {{ group.of("o") }}, {{ key.of("o") }}, o.{{ position }}
        FROM old_rows o WHERE {{ concerned("o") }};
        {{ Writes::EndEntries(self) }}
    END IF;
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
    source bigint;
    changed boolean;
    lone boolean;
    noted boolean;
    batch bigint;
    first_step bigint;
    unused text;
BEGIN
    IF {{ shared::shifting() }} THEN
        {{ Writes::SettleIfLast(self) }}
        RETURN NULL;
    END IF;
    {{ Keys::RefuseTwins(names, table, key, &is_at_one_place(),
        "a key and a position, so their list cannot tell them apart") }}
    -- Two rows differ in their keys, so this ends at once, and finds nothing only if there is at
    -- most one row and the update was to other columns.
    SELECT true INTO changed FROM old_rows o, new_rows n
    WHERE ({{ version("o") }}) IS DISTINCT FROM ({{ version("n") }}) LIMIT 1;
    IF NOT FOUND AND concat({{ hint("batch").raw() }}, {{ hint("note").raw() }},
        current_setting('{{ names.setting("request") }}', true)) = ''
    THEN
        RETURN NULL;
    END IF;

    unused := {{ hint("ends").clear() }};
    IF changed AND {{ Writes::Alone(self) }} AND NOT {{ shared::paused() }} THEN
        SELECT {{ group.of("n") }}, {{ key.of("n") }}, n.{{ position }}, o.{{ position }},
            NOT (EXISTS (SELECT FROM new_rows OFFSET 1) OR {{ stray("n") }})
                AND ({{ group.of("o") }}) IS NOT DISTINCT FROM ({{ group.of("n") }})
        INTO {{ group.slots_of("own") }}, {{ key.slots_of("own") }}, own.position, source, lone
        FROM old_rows o, new_rows n LIMIT 1;
        IF lone THEN
            IF {{ qualified("shift") }}(own, source, own.position) THEN
                RETURN NULL;
            END IF;
        END IF;
    ELSIF changed IS NULL THEN
        {{ Writes::AnswerRequest(self) }}
        IF {{ Writes::Alone(self) }} THEN
            unused := {{ hint("note").clear() }};
            RETURN NULL;
        END IF;
    END IF;

    -- Rows written as they stood only matter if a note speaks of them. Without notes, a quick look
    -- dismisses an update of other columns. It works in memory, hence the limit.
    noted := concat({{ hint("batch").get() }}, {{ hint("note").get() }}) <> '';
    IF NOT noted AND
        (SELECT ROW(count(*) < {{ number::rows_compared_in_memory() }}, {{ gathered("r") }})
            FROM (SELECT * FROM old_rows LIMIT {{ number::rows_compared_in_memory() }}) r) =
        (SELECT ROW(true, {{ gathered("r") }})
            FROM (SELECT * FROM new_rows LIMIT {{ number::rows_compared_in_memory() }}) r)
    THEN
        RETURN NULL;
    END IF;

    {{ Steps::BeginEntries(self) }}
    -- The key may have changed, so old and new rows pair by their order. A FULL JOIN is
    -- never a nested loop, whatever size the plan was made for.
    WITH pair AS (
        SELECT {{ group.slots_renamed("o", "old_") }}, {{ key.slots_renamed("o", "old_") }},
            o.position AS old_position, o.concerned AS old_concerned, n.*,
            row_number() OVER (ORDER BY {{ group.slots_of("o") }}, o.position, o.place) AS step,
            CASE WHEN NOT {{ differs("o", "n") }} THEN 'touched'
                 WHEN n.stray THEN 'stray'
                 WHEN ({{ group.slots_of("o") }}, o.position) IS DISTINCT FROM ({{ group.slots_of("n") }}, n.position)
                     THEN 'moved'
                 ELSE 'rekeyed' END AS kind
        FROM ({{ Query::Versions(self, "old_rows") }}) o
        FULL JOIN ({{ Query::Versions(self, "new_rows") }}) n ON n.place = o.place
        WHERE noted OR {{ differs("o", "n") }}
    )
    INSERT INTO {{ log }} (batch, kind, sign, step, {{ group.slots() }}, {{ key.slots() }}, position)
    SELECT batch, 'left', -1, NULL,
        {{ group.slots_of_renamed("p", "old_") }}, {{ key.slots_of_renamed("p", "old_") }}, p.old_position
    FROM pair p WHERE p.old_concerned AND p.kind <> 'touched'
    UNION ALL
    SELECT batch, p.kind, (p.kind <> 'touched')::integer, first_step + p.step,
        {{ group.slots_of("p") }}, {{ key.slots_of("p") }}, p.position
    FROM pair p WHERE p.concerned;
    {{ Writes::EndEntries(self) }}
    {{ Writes::SettleIfLast(self) }}
    RETURN NULL;
END $body$;
