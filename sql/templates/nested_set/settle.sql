-- Restores the trees that the batch has disturbed, and returns the rows that a rebuild wrote.
CREATE OR REPLACE FUNCTION {{ qualified("settle") }}(only_lock boolean) RETURNS bigint
{{ shared::as_owner() }}
{{ shared::by_index() }}
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    batch bigint := nullif({{ hint("batch").get() }}, '');
    trees {{ locks }}[];
    own {{ log }};
{%- if sparse %}
    has_promoted boolean := ({{ hint("lifted").get() }} <> '') IS TRUE;
{%- endif %}
{%- if !sorted || sparse %}
    note {{ log }} := {{ Steps::ReadNote(self) }};
{%- endif %}
    entries bigint;
    only_inserts boolean;
    only_deletes boolean;
    shrinks boolean;
    unresolved boolean;
    written bigint := 0;
    unused text;
BEGIN
    unused := {{ hint("note").clear() }}{% if sparse %} || {{ hint("lifted").clear() }}{% endif %};
    IF batch IS NULL THEN
        RETURN 0;
    END IF;
    LOOP
        WITH summary AS (
            SELECT {{ group.slots_of("e") }}, {{ group.slots_of_renamed("e", "old_") }}, e.kind, count(*) AS entries,
                min(e.old_left) AS low, max(e.old_right) AS high, bool_or(e.by_point) AS by_point
            FROM {{ log }} e WHERE e.batch = batch
            GROUP BY {{ group.slots_of("e") }}, {{ group.slots_of_renamed("e", "old_") }}, e.kind
        ), named AS (
            SELECT {{ group.slots_of("s") }} FROM summary s
            UNION SELECT {{ group.slots_of_renamed("s", "old_") }} FROM summary s WHERE s.kind = 'updated'
        )
        SELECT ARRAY(SELECT {{ group_in("n") }} FROM named n ORDER BY {{ group.slots_of("n") }}),
            sum(s.entries), min(s.low), max(s.high), bool_and(s.kind = 'inserted'), bool_and(s.kind = 'deleted'),
            bool_or(s.kind IN ('deleted', 'updated')), bool_or(s.by_point)
        INTO trees, entries, own.old_left, own.old_right, only_inserts, only_deletes, shrinks, unresolved
        FROM summary s;
        {{ Locking::LockAll(self, "trees") }}
        EXIT{% if !sorted %} WHEN only_lock OR unresolved IS NOT TRUE;
        -- What a user's trigger writes in answer to the new parents joins this batch.
        unused := {{ names.open_writes().begin() }};
        PERFORM {{ qualified("resolve") }}(trees, batch, {{ Steps::IsCopy("note") }});
        unused := {{ names.open_writes().end() }} || {{ hint("note").clear() }}{% endif %};
    END LOOP;
    -- What it writes in answer to the renumbering starts another.
    unused := {{ hint("batch").clear() }};

    IF only_lock THEN
        DELETE FROM {{ log }} e WHERE e.batch = batch;
{%- if sparse %}
    {{ Sparse::Settle(self) }}
{%- else %}
    ELSIF only_deletes AND cardinality(trees) = 1 AND (2 * entries = own.old_right - own.old_left + 1
        {%- if on_delete == OnDelete::Promote && !sorted %} OR entries = 1 AND own.old_left < own.old_right{% endif %})
        THEN
        -- The deleted rows held one unbroken run of keys
        {%- if on_delete == OnDelete::Promote && !sorted %}, or are one node whose children have moved up{% endif %}.
        WITH handled AS (DELETE FROM {{ log }} e WHERE e.batch = batch RETURNING e.*)
        SELECT h.key_1, {{ group.slots_of("h") }} INTO own.key_1, {{ group.slots_of("own") }} FROM handled h LIMIT 1;
        PERFORM {{ qualified("shift") }}(own, own.old_left, NULL, -2 * entries, -1, 1);
{%- endif %}
    ELSE
        written := {{ qualified("rebuild") }}(trees, batch, only_inserts);
    END IF;
{%- if lock_per_group %}
    PERFORM {{ qualified("forget") }}({{ group_in("g") }}) FROM unnest(trees) g WHERE shrinks;
{%- endif %}
    RETURN written;
END $body$;
