-- A long shift. A bitmap scan reads each page once, and never meets the entries it has just made;
-- for a short one, an index scan is better because it clears dead entries away.
CREATE OR REPLACE FUNCTION {{ qualified("sweep") }}(list {{ locks }}, own {{ log }}, source bigint, target bigint)
RETURNS bigint
{{ shared::as_owner() }}
SET enable_bitmapscan = on SET enable_indexscan = off
AS $body$
#variable_conflict use_variable
DECLARE
    shifted bigint;
BEGIN
    {{ Steps::StepAside(self) }}
    RETURN shifted;
END $body$;

-- The common case, without the log: one row has moved within a list, and the rows it passed
-- step aside. To arrive (no `source`) is to move from behind the end; to leave (no `target`) is
-- to move to the end. Returns false, having written nothing, if it sees that `target` is outside
-- the list. With `hinted_end`, the list is locked already; that only says how many rows to expect.
CREATE OR REPLACE FUNCTION {{ qualified("shift") }}(own {{ log }}, source bigint, target bigint,
    hinted_end bigint DEFAULT NULL)
RETURNS boolean
{{ shared::as_owner() }}
{{ shared::by_index() }} SET enable_bitmapscan = off
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    {{ Shifts::Declare }}
    list {{ locks }} := {{ group_in("own") }};
    last bigint;
    shifted bigint;
    unused text;
BEGIN
    IF hinted_end IS NULL THEN
        {{ Writes::Lock(self) }}
    END IF;
    IF source IS NULL OR target IS NULL OR target < {{ start }} THEN
        last := {{ qualified("last") }}(list, own => own);
{%- if lock_per_group %}
        IF target IS NULL AND last < {{ start }} THEN
            PERFORM {{ qualified("forget") }}(list);
        END IF;
{%- endif %}
        IF target NOT BETWEEN {{ start }} AND last + 1 THEN
            RETURN false;
        END IF;
        source := coalesce(source, last + 1);
        target := coalesce(target, greatest(last, source));
    END IF;
    unused := {{ hint("note").clear() }};
    IF source = target THEN
        RETURN true;
    END IF;

    {{ Shifts::Begin(self) }}
    IF abs(target - coalesce(hinted_end, source)) > {{ number::longest_short_shift() }} THEN
        shifted := {{ qualified("sweep") }}(list, own, source, target);
    ELSE
        {{ Steps::StepAside(self) }}
    END IF;
    {{ Shifts::End(self) }}

    -- The target was beyond the end, the list was damaged already, or a user's trigger cancelled
    -- part of the shift. A look at the whole list mends the first two and reports the third.
    IF shifted <> abs(target - coalesce(hinted_end, source)) THEN
        INSERT INTO {{ log }} (batch, kind, sign, {{ group.slots() }})
        VALUES ({{ qualified("log_note") }}(), 'left', -1, {{ group.slots_of("list") }});
        PERFORM {{ qualified("settle") }}(false);
    END IF;
    RETURN true;
END $body$;
