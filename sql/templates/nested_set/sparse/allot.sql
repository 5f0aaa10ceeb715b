-- The keys of a tree from one number to another, but for those that `own` and its descendants had.
CREATE OR REPLACE FUNCTION {{ qualified("count") }}(tree {{ locks }}, low bigint, high bigint,
    own {{ log }} DEFAULT NULL)
RETURNS bigint STABLE
{{ shared::as_owner() }}
{{ shared::by_index() }} SET enable_sort = off
AS $body$
#variable_conflict use_variable
BEGIN
    IF NOT ({{ group.same_slots("tree", "own") }} AND {{ stays_in_its_tree("own") }}) THEN
        own := NULL;
    END IF;
{%- for pattern in patterns %}
    {% if loop.first %}IF{% else %}ELSIF{% endif %} {{ pattern.describes("tree") }} THEN
        RETURN count(*) FROM (
{%- for key in both_keys() %}{% if !loop.first %}
            UNION ALL{% endif %}
            (SELECT t.{{ key }} FROM {{ table }} t
             WHERE {{ pattern.finds("t", "tree") }} AND t.{{ key }} BETWEEN low AND high
             ORDER BY {{ by_key(key, false) }})
{%- endfor %}) k (number)
        WHERE (k.number BETWEEN own.old_left AND own.old_right) IS NOT TRUE;
{%- endfor %}
    END IF;
END $body$;

-- The node at this point when the writer's statement began: it opened there, closed there, or closed just before.
-- IMMUTABLE, so that a trigger's plain call of it takes no new snapshot: it reads what the writer's statement read.
CREATE OR REPLACE FUNCTION {{ qualified("sighted") }}(tree {{ locks }}, spot bigint) RETURNS {{ log }} IMMUTABLE
{{ shared::as_owner() }}
{{ shared::by_index() }} SET enable_sort = off
AS $body$
#variable_conflict use_variable
DECLARE
    seen {{ log }};
BEGIN
{%- for pattern in patterns %}
    {% if loop.first %}IF{% else %}ELSIF{% endif %} {{ pattern.describes("tree") }} THEN
        SELECT * INTO seen.key_1, seen.old_left, seen.old_right FROM (
            (SELECT t.{{ id }}, t.{{ left }}, t.{{ right }}
             {{ Sparse::Nearest(self, &pattern.finds("t", "tree"), left, "= spot", false) }})
            UNION ALL
            (SELECT t.{{ id }}, t.{{ left }}, t.{{ right }}
             {{ Sparse::Nearest(self, &pattern.finds("t", "tree"), right, "BETWEEN spot - 1 AND spot", true) }})
        ) n LIMIT 1;
{%- endfor %}
    END IF;
    RETURN seen;
END $body$;

-- Takes a node whose left key is the key that it is to precede, or the edge, and gives it keys of its own. What
-- `shift` is to do for its descendants and neighbours goes into the hint `room`.
CREATE OR REPLACE FUNCTION {{ qualified("allot") }}(own {{ log }}) RETURNS {{ log }}
{{ shared::as_owner() }}
{{ shared::by_index() }} SET enable_sort = off
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    tree {{ locks }} := {{ group_in("own") }};
    spot bigint := own.left_key;
    before bigint;
    is_append boolean;
    arrivals bigint := 2;
    low bigint;
    high bigint;
    first bigint;
    spacing bigint;
    unused text;
BEGIN
{%- for pattern in patterns %}
    {% if loop.first %}IF{% else %}ELSIF{% endif %} {{ pattern.describes("tree") }} THEN
        SELECT greatest(0, max(r.key) FILTER (WHERE r.key < spot), (
                SELECT t.{{ left }} FROM {{ table }} t WHERE {{ pattern.finds("t", "tree") }} AND t.{{ left }} < spot
                ORDER BY {{ by_key(left, true) }} LIMIT 1)),
            max(r.key) = spot OR spot = {{ edge() }}
        INTO before, is_append
        FROM (SELECT t.{{ right }} AS key FROM {{ table }} t
              WHERE {{ pattern.finds("t", "tree") }} AND t.{{ right }} <= spot
              ORDER BY {{ by_key(right, true) }} LIMIT 2) r;
{%- endfor %}
    END IF;
    IF own.kind = 'updated' THEN
        IF {{ stays_in_its_tree("own") }} AND (spot = own.old_left OR before = own.old_right) THEN
            own.left_key := own.old_left;
            own.right_key := own.old_right;
            unused := {{ hint("room").clear() }};
            RETURN own;
        END IF;
        arrivals := {{ qualified("count") }}(
            ROW({{ group.slots_of_renamed("own", "old_") }}, NULL)::{{ locks }}, own.old_left, own.old_right);
    ELSIF before = 0 AND spot = {{ edge() }} THEN
        before := {{ origin() }};
    END IF;

    spacing := {{ Spacing::Between(self, "before", "spot", "arrivals") }};
    IF is_append THEN
        -- More are likely to follow it, so it takes only a little of the gap.
        spacing := least(spacing, greatest((spot - before) / (arrivals * {{ number::appends_per_gap() }}), 1));
    END IF;
    IF spacing > 0 THEN
        first := before + spacing;
        own.left_key := first;
    ELSE
        SELECT n.low, n.high, n.first, n.spacing INTO low, high, first, spacing
        FROM {{ qualified("neighbours") }}(tree, spot, own, arrivals) n;
        own.left_key := first + spacing * {{ qualified("count") }}(tree, low, spot - 1, own);
    END IF;
    own.right_key := own.left_key + spacing * (arrivals - 1);
    IF low IS NULL AND arrivals = 2 THEN
        unused := {{ hint("room").clear() }};
    ELSE
        unused := {{ hint("room").set("concat_ws(' ', spot, first, spacing, low, high)") }};
    END IF;
    RETURN own;
END $body$;
