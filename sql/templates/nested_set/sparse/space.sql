-- Takes the keys of one tree in the order in which they are to be, with NULL for those that it lacks. Returns them
-- in ascending order, with as few changed as may be.
CREATE OR REPLACE FUNCTION {{ qualified("space") }}(keys bigint[]) RETURNS bigint[] IMMUTABLE
{{ shared::as_owner() }}
AS $body$
DECLARE
    size integer := cardinality(keys);
    -- For each length, the lowest key that ends an ascending run of it, and where that is.
    ends bigint[] := '{}';
    places integer[] := '{}';
    previous integer[] := array_fill(0, ARRAY[size]);
    longest integer := 0;
    length integer;
    result bigint[] := array_fill(NULL::bigint, ARRAY[size]);
    -- The keys from `head` to `tail` are to get numbers.
    head integer := 1;
    tail integer;
    before bigint;
    spot bigint;
    spacing bigint;
    bits integer;
    width bigint;
    crowd bigint;
    low bigint;
    high bigint;
    reach integer;
BEGIN
    FOR i IN 1..size LOOP
        CONTINUE WHEN (keys[i] > 0 AND keys[i] < {{ edge() }}) IS NOT TRUE;
        length := 1 + CASE WHEN keys[i] > ends[longest] THEN longest
            ELSE coalesce(width_bucket(keys[i] - 1, ends), 0) END;
        ends[length] := keys[i];
        places[length] := i;
        previous[i] := coalesce(places[length - 1], 0);
        longest := greatest(longest, length);
    END LOOP;
    -- The longest run stays, unless it has the keys of a dense tree.
    tail := CASE WHEN ends[longest] > least(2 * size, {{ origin() }}) THEN places[longest] END;
    WHILE tail > 0 LOOP
        result[tail] := keys[tail];
        tail := previous[tail];
    END LOOP;

    WHILE head <= size LOOP
        IF result[head] IS NULL THEN
            tail := head;
            WHILE tail < size AND result[tail + 1] IS NULL LOOP
                tail := tail + 1;
            END LOOP;
            spot := coalesce(result[tail + 1], {{ edge() }});
            before := coalesce(result[head - 1], CASE WHEN tail = size THEN {{ origin() }} ELSE 0 END);
            crowd := tail - head + 1;
            spacing := {{ Spacing::Between(self, "before", "spot", "crowd") }};
            IF spacing = 0 THEN
                bits := 1;
                width := NULL;
                LOOP
                    {{ Spacing::Widen(self, &RANGE) }}
                    WHILE result[head - 1] >= low LOOP
                        head := head - 1;
                    END LOOP;
                    -- Later keys that have no number yet come along if the one that they precede does.
                    reach := tail + 1;
                    WHILE reach <= size AND (result[reach] > high) IS NOT TRUE LOOP
                        tail := CASE WHEN result[reach] IS NULL AND high < {{ edge() }} THEN tail ELSE reach END;
                        reach := reach + 1;
                    END LOOP;
                    crowd := tail - head + 1;
                    EXIT WHEN {{ Spacing::IsRoomy(self, &RANGE) }};
                END LOOP;
                spacing := width / crowd;
                before := low + spacing / 2 - spacing;
            END IF;
            FOR i IN head..tail LOOP
                result[i] := before + spacing * (i - head + 1);
            END LOOP;
            head := tail;
        END IF;
        head := head + 1;
    END LOOP;
    RETURN result;
END $body$;
