-- Numbers a forest in one pass, however deep it is. `up` holds the index of each node's parent: 0
-- for a root, -1 if it is missing. Siblings are numbered in the order of their indexes. A node
-- that no root leads to keeps the keys 0, and gets the level -1 if it is part of a cycle.
CREATE OR REPLACE FUNCTION {{ qualified("walk") }}(up integer[],
    OUT lefts integer[], OUT rights integer[], OUT levels integer[], OUT sound boolean) IMMUTABLE
{{ shared::as_owner() }}
AS $body$
DECLARE
    size integer := coalesce(cardinality(up), 0);
    first_child integer[] := array_fill(0, ARRAY[size + 2], ARRAY[-1]);
    next_sibling integer[] := array_fill(0, ARRAY[size]);
    seen_from integer[];
    node integer;
    counter integer := 0;
    depth integer := 0;
BEGIN
    lefts := array_fill(0, ARRAY[size]);
    rights := array_fill(0, ARRAY[size]);
    levels := array_fill(0, ARRAY[size]);
    FOR i IN REVERSE size..1 LOOP
        next_sibling[i] := first_child[up[i]];
        first_child[up[i]] := i;
    END LOOP;

    node := first_child[0];
    WHILE node <> 0 LOOP
        counter := counter + 1;
        lefts[node] := counter;
        levels[node] := depth;
        IF first_child[node] <> 0 THEN
            node := first_child[node];
            depth := depth + 1;
        ELSE
            LOOP
                counter := counter + 1;
                rights[node] := counter;
                EXIT WHEN next_sibling[node] <> 0 OR depth = 0;
                node := up[node];
                depth := depth - 1;
            END LOOP;
            node := next_sibling[node];
        END IF;
    END LOOP;

    sound := counter = 2 * size;
    IF NOT sound THEN
        seen_from := array_fill(0, ARRAY[size]);
        FOR i IN 1..size LOOP
            node := i;
            WHILE seen_from[node] = 0 LOOP
                seen_from[node] := i;
                node := up[node];
            END LOOP;
            -- A climb that meets itself has found a cycle.
            WHILE seen_from[node] = i AND levels[node] = 0 LOOP
                levels[node] := -1;
                node := up[node];
            END LOOP;
        END LOOP;
    END IF;
END $body$;
