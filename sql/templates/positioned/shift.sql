-- A long shift. A bitmap scan reads each page once, and never meets the entries it has just made;
-- for a short one, an index scan is better because it clears dead entries away.
CREATE OR REPLACE FUNCTION {{ self.object("sweep") }}(list {{ locks }}, own {{ log }}, source bigint, target bigint)
RETURNS bigint
{{ shared::as_owner() }}
SET enable_bitmapscan = on SET enable_indexscan = off
AS $body$
#variable_conflict use_variable
DECLARE
    shifted bigint;
BEGIN
    {% filter indent(4) %}{{ steps::step_aside() }}{% endfilter %}
    RETURN shifted;
END $body$;

-- The common case, without the log: one row has moved within a list, and the rows it passed
-- step aside. To arrive (no `source`) is to move from behind the end; to leave (no `target`) is
-- to move to the end. Returns false, having written nothing, if it sees that `target` is outside
-- the list. For a row that `is_new`, the list is locked already, and `source` is only a hint.
CREATE OR REPLACE FUNCTION {{ self.object("shift") }}(own {{ log }}, source bigint, target bigint, is_new boolean DEFAULT false)
RETURNS boolean
{{ shared::as_owner() }}
{{ shared::by_index() }} SET enable_bitmapscan = off
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    {% filter indent(4) %}{{ shifts::declare() }}{% endfilter %}
    list {{ locks }} := {{ self.group_in("own") }};
    last bigint;
    expected bigint;
    shifted bigint;
    unused text;
BEGIN
    IF NOT is_new THEN
        {% filter indent(8) %}{{ writes::lock() }}{% endfilter %}
    END IF;
    IF source IS NULL OR target IS NULL OR target < {{ start }} THEN
        last := {{ self.object("last") }}(list, own => own);
{%- if lock_per_group %}
        IF target IS NULL AND last < {{ start }} THEN
            PERFORM {{ self.object("forget") }}(list);
        END IF;
{%- endif %}
        IF target NOT BETWEEN {{ start }} AND last + 1 THEN
            RETURN false;
        END IF;
        source := coalesce(source, last + 1);
        target := coalesce(target, greatest(last, source));
    END IF;
    unused := {{ self.clear("note") }};
    IF source = target THEN
        RETURN true;
    END IF;
    expected := abs(target - source);
    IF is_new THEN
        source := {{ i64::MAX }};
    END IF;

    {% filter indent(4) %}{{ shifts::begin() }}{% endfilter %}
    IF expected > 30 THEN
        shifted := {{ self.object("sweep") }}(list, own, source, target);
    ELSE
        {% filter indent(8) %}{{ steps::step_aside() }}{% endfilter %}
    END IF;
    {% filter indent(4) %}{{ shifts::end() }}{% endfilter %}

    -- The target was beyond the end, the list was damaged already, or a user's trigger cancelled
    -- part of the shift. A look at the whole list mends the first two and reports the third.
    IF shifted <> expected THEN
        INSERT INTO {{ log }} (batch, kind, sign, {{ group.slots() }})
        VALUES ({{ self.object("log_note") }}(), 'left', -1, {{ group.slots_of("list") }});
        PERFORM {{ self.object("settle") }}(false);
    END IF;
    RETURN true;
END $body$;
