-- The highest key in a tree that is not `own`'s, or 0.
-- No index serves IS NOT DISTINCT FROM, so each pattern of NULLs in a tree has its own query.
CREATE OR REPLACE FUNCTION {{ qualified("last") }}(tree {{ locks }}, own {{ log }} DEFAULT NULL)
RETURNS bigint STABLE
{{ shared::as_owner() }}
{{ shared::by_index() }} SET enable_sort = off
AS $body$
#variable_conflict use_variable
DECLARE
    last bigint;
BEGIN
    {{ Steps::Probe(self, true) }}
    RETURN last;
END $body$;
{%- if lock_per_group %}

-- Has the key of the first node of a tree, if there is one.
CREATE OR REPLACE FUNCTION {{ qualified("first_root") }}(tree {{ locks }}) RETURNS {{ log }} STABLE
{{ shared::as_owner() }}
{{ shared::by_index() }} SET enable_sort = off
AS $body$
#variable_conflict use_variable
DECLARE
    node {{ log }};
BEGIN
{%- for pattern in patterns %}
    {% if loop.first %}IF{% else %}ELSIF{% endif %} {{ pattern.describes("tree") }} THEN
        SELECT t.{{ id }} INTO node.key_1 FROM {{ table }} t
        WHERE {{ pattern.finds("t", "tree") }} ORDER BY {{ indexes[0].of("t") }} LIMIT 1;
{%- endfor %}
    END IF;
    RETURN node;
END $body$;
{%- endif %}

-- The rows of a tree, as if nothing had moved. Two zeros are no keys.
CREATE OR REPLACE FUNCTION {{ qualified("rows") }}(tree {{ locks }}) RETURNS SETOF {{ log }} STABLE
{{ shared::as_owner() }}
{{ shared::by_index() }} SET enable_sort = off
AS $body$
#variable_conflict use_variable
BEGIN
{%- for pattern in patterns %}
    {% if loop.first %}IF{% else %}ELSIF{% endif %} {{ pattern.describes("tree") }} THEN
        RETURN QUERY
        SELECT NULL::bigint, 'stored', NULL::bigint,
            {{ key.mirrored("t") }}, {{ group.mirrored("t") }}, {{ order.columns.mirrored("t") }},
            {{ Steps::MirroredParent(self) }}, t.{{ left }}::bigint, t.{{ right }}::bigint, {{ level_of("t") }}::bigint,
            {{ group.mirrored("t") }}, {{ Steps::MirroredParent(self) }},
            CASE WHEN (t.{{ left }}, t.{{ right }}) IS DISTINCT FROM (0, 0) THEN t.{{ left }}::bigint END,
                t.{{ right }}::bigint,
            false, NULL::bigint, false
        FROM {{ table }} t WHERE {{ pattern.finds("t", "tree") }} ORDER BY {{ indexes[0].of("t") }};
{%- endfor %}
    END IF;
END $body$;

-- The rows of some trees and those deleted from them, with what the log says of each: where it
-- stood before its first write, and what the last write that moved it asked for.
CREATE OR REPLACE FUNCTION {{ qualified("nodes") }}(trees {{ locks }}[], batch bigint,
    only_inserts boolean DEFAULT false)
RETURNS SETOF {{ log }} STABLE
{{ shared::as_owner() }}
{{ shared::by_index() }}
AS $body$
#variable_conflict use_variable
BEGIN
    RETURN QUERY
    WITH entry AS (
        -- A row is inserted once, so a load has no entries to combine.
        SELECT l.*, ARRAY[l.step, l.by_point::integer, l.asked] AS intent
        FROM {{ log }} l WHERE l.batch = batch AND only_inserts
        UNION ALL (
            SELECT DISTINCT ON (e.key_1) e.*, max(ARRAY[e.step, e.by_point::integer, e.asked])
                FILTER (WHERE e.moves) OVER (PARTITION BY e.key_1)
            FROM (SELECT * FROM {{ log }} l WHERE l.batch = batch AND l.kind <> 'damaged' AND NOT only_inserts
                  ORDER BY l.key_1, l.step) e
            ORDER BY e.key_1, e.step)
    )
    SELECT batch, CASE WHEN r.kind IS NULL THEN 'deleted' WHEN e.kind = 'inserted' THEN e.kind ELSE r.kind END,
        e.intent[1], coalesce(r.key_1, e.key_1), {{ group.slots_of("r") }}, {{ order.columns.slots_of("r") }},
        r.parent, r.left_key, r.right_key, r.level,
{%- for slot in origin_slots() %}
        CASE WHEN e.kind IS NULL THEN r.{{ slot }} ELSE e.{{ slot }} END,
{%- endfor %}
        e.intent IS NOT NULL, e.intent[3], e.intent[2] = 1
    FROM (SELECT s.* FROM unnest(trees) g, {{ qualified("rows") }}({{ group_in("g") }}) s) r
    FULL JOIN entry e ON e.key_1 = r.key_1;
END $body$;

-- Where one node would go, if nothing else moved: fills in the parent and level of `own`, and
-- gives it the point before which it goes as its left key. That is NULL if there is no such place.
CREATE OR REPLACE FUNCTION {{ qualified("locate") }}(own {{ log }}) RETURNS {{ log }} STABLE
{{ shared::as_owner() }}
{{ shared::by_index() }}{% if sparse %} SET enable_sort = off{% endif %}
AS $body$
#variable_conflict use_variable
DECLARE
    tree {{ locks }} := {{ group_in("own") }};
    sibling bigint;
BEGIN
{%- if !sorted %}
    IF own.by_point THEN
        -- An upsert could not tell a parent that it was given from one that it wrote.
        IF own.kind = 'inserted' AND EXISTS (SELECT FROM {{ table }} t WHERE t.{{ id }} = own.key_1) THEN
            RETURN own;
        END IF;
{%- if sparse %}
        {{ Sparse::LocatePoint(self) }}
{%- else %}
        -- It goes before the node that opens at the point, or last into the one that closes there.
{%- for pattern in patterns %}
        {% if loop.first %}IF{% else %}ELSIF{% endif %} {{ pattern.describes("tree") }} THEN
            SELECT CASE WHEN t.{{ left }} = own.asked THEN {{ parent_of("t") }} ELSE t.{{ id }} END,
                {{ level_of("t") }} + (t.{{ left }} <> own.asked)::integer, own.asked
            INTO own.parent, own.level, own.left_key
            FROM {{ table }} t
            WHERE {{ pattern.finds("t", "tree") }} AND {{ is_numbered("t") }}
              AND (t.{{ left }} = own.asked OR t.{{ right }} = own.asked
              {%- if zero_is_root %} AND t.{{ id }} <> 0{% endif %})
            LIMIT 1;
{%- endfor %}
        END IF;
        IF NOT FOUND THEN
            own.level := 0;
            own.left_key := {{ qualified("last") }}(tree) + 1;
            IF (own.asked = own.left_key OR own.left_key = 1 AND {{ Steps::IsCopy("own") }}) IS NOT TRUE THEN
                own.level := NULL;
                own.left_key := NULL;
            END IF;
        END IF;
{%- endif %}
        RETURN own;
    END IF;
{% endif %}
    IF own.parent IS NULL THEN
        own.level := 0;
        own.left_key := {% if sparse %}{{ edge() }}{% else %}{{ qualified("last") }}(tree) + 1{% endif %};
    ELSE
        SELECT {{ level_of("t") }} + 1, t.{{ right }} INTO own.level, own.left_key FROM {{ table }} t
        WHERE t.{{ id }} = own.parent AND {{ is_numbered("t") }}
          AND ARRAY[{{ group_of("t") }}] = ARRAY[tree]
          {%- if level.is_some() %} AND {{ level_of("t") }} IS NOT NULL{% endif %};
    END IF;
{%- if !sorted %}
    IF own.asked IS NULL THEN
        RETURN own;
    END IF;
{%- endif %}

{% if sparse && !sorted %}    {{ Sparse::FindSibling(self) }}
{% else %}    -- OFFSET keeps the planner from searching the whole tree for the lowest key.
    IF own.parent IS NOT NULL THEN
        SELECT min(s.left_key) INTO sibling FROM (
            SELECT t.{{ left }} AS left_key FROM {{ table }} t
            WHERE t.{{ parent }} = own.parent AND {{ goes_behind("t") }} OFFSET 0) s;
{%- for pattern in patterns %}
    ELSIF {{ pattern.describes("tree") }} THEN
        SELECT min(s.left_key) INTO sibling FROM (
            SELECT t.{{ left }} AS left_key FROM {{ table }} t
            WHERE {{ is_root("t") }} AND {{ pattern.finds("t", "tree") }} AND {{ goes_behind("t") }} OFFSET 0) s;
{%- endfor %}
    END IF;
{% endif %}    IF sibling < own.left_key THEN
        own.left_key := sibling;
    END IF;
    RETURN own;
END $body$;
