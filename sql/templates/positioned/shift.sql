-- The common case, without the log: one row has moved within a list, and the rows it passed
-- step aside. To arrive (no `source`) is to move from behind the end; to leave (no `target`) is
-- to move to the end. Returns false, having written nothing, if `target` is outside the list.
CREATE FUNCTION {{ self.object("shift") }}(batch bigint, own {{ log }}, source bigint, target bigint)
RETURNS boolean
{{ shared::as_owner() }}
{{ shared::by_index() }} SET enable_sort = off
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_shift() }}
    list {{ locks }} := {{ self.list_in("own") }};
    leaves boolean := target IS NULL;
    last bigint;
    step integer;
    low bigint;
    high bigint;
    checksum numeric;
    unused text;
BEGIN
    unused := {{ self.object("lock") }}(list);
{%- for pattern in patterns %}
    {% if loop.first %}IF{% else %}ELSIF{% endif %} {{ pattern.describes("list") }} THEN
        SELECT t.{{ position }} INTO last FROM {{ table }} t
        WHERE {{ pattern.finds("t", "list") }} AND t.{{ position }} IS NOT NULL
          AND ({{ key.of("t") }}) IS DISTINCT FROM ({{ key.slots_of("own") }})
        ORDER BY {{ index.descending("t") }} LIMIT 1;
{%- endfor %}
    END IF;
    source := coalesce(source, greatest(last, {{ start - 1 }}) + 1);
    target := coalesce(target, greatest(last, source));
    IF target NOT BETWEEN {{ start }} AND greatest(last, source) THEN
        RETURN false;
    END IF;

    IF source <> target THEN
        step := CASE WHEN target < source THEN 1 ELSE -1 END;
        low := least(target, source + 1);
        high := greatest(target, source - 1);
        {{ shared::begin_shift() }}
{%- for pattern in patterns %}
        {% if loop.first %}IF{% else %}ELSIF{% endif %} {{ pattern.describes("list") }} THEN
            WITH shifted AS (
                UPDATE {{ table }} t SET {{ position }} = t.{{ position }} + step
                WHERE {{ pattern.finds("t", "list") }} AND t.{{ position }} BETWEEN low AND high
                  AND ({{ key.of("t") }}) IS DISTINCT FROM ({{ key.slots_of("own") }})
                RETURNING t.{{ position }} - low + 2 AS weight
            ) SELECT sum(s.weight) INTO checksum FROM shifted s;
{%- endfor %}
        END IF;
        {{ shared::end_shift() }}

        -- The list was damaged already, or a user's trigger altered the shift: renumber it, or fail.
        IF checksum IS DISTINCT FROM (high - low + 1)::numeric * (high - low + 4 + 2 * step) / 2 THEN
            INSERT INTO {{ log }} (batch, kind, sign, {{ group.slots() }})
            VALUES (batch, 'left', -1, {{ group.slots_of("list") }});
            PERFORM {{ self.object("settle") }}(batch, false);
        END IF;
{%- if lock_per_list %}
    ELSIF leaves AND last IS NULL THEN
        PERFORM {{ self.object("forget") }}(list);
{%- endif %}
    END IF;
    RETURN true;
END $body$;
