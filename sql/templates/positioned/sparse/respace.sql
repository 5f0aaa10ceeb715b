-- Numbers the rows from `low` to `high` evenly, as part of a shift. Of those that share a position, the ones in the
-- batch go first, as they were written. Returns the rows written.
CREATE OR REPLACE FUNCTION {{ qualified("respace") }}(list {{ locks }}, low bigint, high bigint, first bigint,
    spacing bigint, batch bigint) RETURNS bigint
{{ shared::as_owner() }}
{{ shared::by_index() }}
AS $body$
#variable_conflict use_variable
DECLARE
    planned bigint;
    done bigint;
BEGIN
    WITH change AS MATERIALIZED (
        SELECT {{ group.slots_of("n") }}, {{ key.slots_of("n") }}, n.position, v.target FROM (
            SELECT {{ group.slots_of("r") }}, {{ key.slots_of("r") }}, r.position,
                first + spacing * (row_number() OVER (ORDER BY r.position, (
                    SELECT max(e.step) FROM {{ log }} e
                    WHERE e.batch = batch AND ({{ key.slots_of("e") }}) = ({{ key.slots_of("r") }})),
                    {{ key.slots_of("r") }}) - 1) AS even
            FROM {{ qualified("hold") }}(list, low, high) r) n,
            LATERAL (SELECT n.even + (n.even IS NOT DISTINCT FROM {{ blank() }}
                -- One that a row was given stays.
                AND (n.even, n.even) <> (low, high))::integer) v (target)
        WHERE v.target <> n.position
    ), written AS (
        UPDATE {{ table }} t SET {{ position }} = c.target
        FROM change c WHERE {{ key.looked_up("t", "c") }} AND {{ is_as_read("t", "c") }}
        RETURNING t.{{ position }} = c.target AS landed
    )
    SELECT (SELECT count(*) FROM change), (SELECT count(*) FROM written w WHERE w.landed) INTO planned, done;
    IF done <> planned THEN
        {{ ShiftBlocked.raise() }} || {{ Shifts::BlockedMessage(table) }};
    END IF;
    RETURN done;
END $body$;

-- Pushes the neighbours of `own` away while its gap is not yet full, and stops at the first that is locked.
-- A full gap could not choose: it would wait for a row whose writer waits for the list.
CREATE OR REPLACE FUNCTION {{ qualified("loosen") }}(own {{ log }}) RETURNS void
{{ shared::as_owner() }}
{{ shared::by_index() }} SET enable_sort = off
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    {{ Shifts::Declare }}
    list {{ locks }} := {{ group_in("own") }};
    reach CONSTANT integer := {{ number::loosened_rows() }};
    direction integer;
    near bigint[];
    movers integer;
    room bigint;
    spacing bigint;
    unused text;
BEGIN
    {{ Shifts::Begin(self) }}
    FOREACH direction IN ARRAY ARRAY[-1, 1] LOOP
        IF direction < 0 THEN
            {{ Sparse::Nearest(self, "< own.position", true, "reach + 1") }}
        ELSE
            {{ Sparse::Nearest(self, "> own.position", false, "reach + 1") }}
        END IF;
        movers := 0;
        WHILE movers < least(cardinality(near), reach) LOOP
{%- for pattern in patterns %}
            {% if loop.first %}IF{% else %}ELSIF{% endif %} {{ pattern.describes("list") }} THEN
                PERFORM FROM {{ table }} t WHERE {{ pattern.finds("t", "list") }}
                    AND t.{{ position }} = near[movers + 1] FOR NO KEY UPDATE SKIP LOCKED;
{%- endfor %}
            END IF;
            EXIT WHEN NOT FOUND;
            movers := movers + 1;
        END LOOP;
        room := abs(coalesce(near[movers + 1], direction * {{ edge() }}) - own.position);
        spacing := {{ Spacing::Between(self, "0", "room", "movers") }};
        IF spacing >= {{ number::loosening_gain() }} * abs(near[1] - own.position) THEN
            PERFORM {{ qualified("respace") }}(list, least(near[1], near[movers]), greatest(near[1], near[movers]),
                own.position + spacing * least(direction, direction * movers), spacing, NULL);
        END IF;
    END LOOP;
    {{ Shifts::End(self) }}
END $body$;
