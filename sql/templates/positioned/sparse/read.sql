-- The rows of a list from one position to another, but for the one with the key of `own`.
-- No index serves IS NOT DISTINCT FROM, so each pattern of NULLs in a group has its own query.
CREATE OR REPLACE FUNCTION {{ qualified("count") }}(list {{ locks }}, low bigint, high bigint,
    own {{ log }} DEFAULT NULL)
RETURNS bigint STABLE
{{ shared::as_owner() }}
{{ shared::by_index() }} SET enable_sort = off
AS $body$
#variable_conflict use_variable
BEGIN
{%- for pattern in patterns %}
    {% if loop.first %}IF{% else %}ELSIF{% endif %} {{ pattern.describes("list") }} THEN
        RETURN count(*) FROM (
            SELECT FROM {{ table }} t
            WHERE {{ pattern.finds("t", "list") }} AND t.{{ position }} BETWEEN low AND high
              AND {{ is_other("t", "own") }}
            ORDER BY {{ index.of("t") }}) r;
{%- endfor %}
    END IF;
END $body$;

-- Locks those rows. Deletes take no lock on the list, so only this keeps them there.
CREATE OR REPLACE FUNCTION {{ qualified("hold") }}(list {{ locks }}, low bigint, high bigint) RETURNS SETOF {{ log }}
{{ shared::as_owner() }}
{{ shared::by_index() }} SET enable_sort = off
AS $body$
#variable_conflict use_variable
BEGIN
{%- for pattern in patterns %}
    {% if loop.first %}IF{% else %}ELSIF{% endif %} {{ pattern.describes("list") }} THEN
        RETURN QUERY
        SELECT NULL::bigint, 'stored', 0, NULL::bigint,
            {{ group.mirrored("t") }}, {{ key.mirrored("t") }}, t.{{ position }}::bigint, NULL::bigint, NULL::tid
        FROM {{ table }} t WHERE {{ pattern.finds("t", "list") }} AND t.{{ position }} BETWEEN low AND high
        ORDER BY {{ index.of("t") }} FOR NO KEY UPDATE;
{%- endfor %}
    END IF;
END $body$;

-- The position next to `spot` in a list: below it, or above the lower edge. NULL if there is none.
CREATE OR REPLACE FUNCTION {{ qualified("beside") }}(list {{ locks }}, spot bigint) RETURNS bigint STABLE
{{ shared::as_owner() }}
{{ shared::by_index() }} SET enable_sort = off
AS $body$
#variable_conflict use_variable
DECLARE
    own {{ log }};
    near bigint[];
BEGIN
    IF spot = -{{ edge() }} THEN
        {{ Sparse::Nearest(self, "> spot", false, "2") }}
    ELSE
        {{ Sparse::Nearest(self, "< spot", true, "2") }}
    END IF;
    RETURN near[1];
END $body$;

-- The row that had this position when the writer's statement began, unless nobody has written or locked it since.
-- IMMUTABLE, so that a trigger's plain call of it takes no new snapshot: it reads what the writer's statement read.
CREATE OR REPLACE FUNCTION {{ qualified("sighted") }}(list {{ locks }}, spot bigint) RETURNS {{ log }} IMMUTABLE
{{ shared::as_caller() }}
AS $body$
#variable_conflict use_variable
DECLARE
    seen {{ log }};
BEGIN
{%- for pattern in patterns %}
    {% if loop.first %}IF{% else %}ELSIF{% endif %} {{ pattern.describes("list") }} THEN
        SELECT 'stored', {{ key.of("t") }} INTO seen.kind, {{ key.slots_of("seen") }} FROM {{ table }} t
        WHERE {{ pattern.finds("t", "list") }} AND t.{{ position }} = spot AND t.xmax <> '0' LIMIT 1;
{%- endfor %}
    END IF;
    RETURN seen;
END $body$;
