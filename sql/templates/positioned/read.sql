-- The highest position in a list that is below `bound` and not `own`'s, or the one before the first.
-- No index serves IS NOT DISTINCT FROM, so each pattern of NULLs in a group has its own query.
CREATE OR REPLACE FUNCTION {{ qualified("last") }}(list {{ locks }}, bound bigint DEFAULT {{ BIGINT_MAX }},
    own {{ log }} DEFAULT NULL)
RETURNS bigint STABLE
{{ shared::as_owner() }}
{{ shared::by_index() }} SET enable_sort = off
AS $body$
#variable_conflict use_variable
DECLARE
    last bigint;
BEGIN
    {{ Steps::Probe(self, true) }}
    RETURN greatest(last, {{ start - 1 }});
END $body$;

-- The rows of a list within a range of positions, in the shape of the log. Asking for an order
-- is what makes the planner pick the right index when it believes the table is small.
CREATE OR REPLACE FUNCTION {{ qualified("rows") }}(list {{ locks }}, low bigint, high bigint)
RETURNS SETOF {{ log }} STABLE
{{ shared::as_owner() }}
{{ shared::by_index() }} SET enable_sort = off
AS $body$
#variable_conflict use_variable
BEGIN
{%- for pattern in patterns %}
    {% if loop.first %}IF{% else %}ELSIF{% endif %} {{ pattern.describes("list") }} THEN
        RETURN QUERY
        SELECT NULL::bigint, CASE WHEN {{ skipped("t") }} THEN 'skipped' ELSE 'stored' END, 0, NULL::bigint,
            {{ group.mirrored("t") }}, {{ key.mirrored("t") }}, t.{{ position }}::bigint, NULL::bigint, t.ctid
        FROM {{ table }} t
        WHERE {{ pattern.finds("t", "list") }} AND t.{{ position }} BETWEEN low AND high
        ORDER BY {{ index.descending("t") }};
{%- endfor %}
    END IF;
END $body$;

-- Whether each of these lists is locked, has one row at its position in `lows`, and ends the rows
-- before that without a gap.
CREATE OR REPLACE FUNCTION {{ qualified("are_appended") }}(lists {{ locks }}[], lows bigint[]) RETURNS boolean STABLE
{{ shared::as_owner() }}
{{ shared::by_index() }} SET enable_sort = off
AS $body$
#variable_conflict use_variable
BEGIN
    RETURN NOT EXISTS (
        SELECT FROM unnest(lists, lows) r ({{ group.slots() }}, holder, low)
        WHERE NOT EXISTS (
                SELECT FROM {{ locks }} l
                WHERE {% if lock_per_group %}{{ group.same_slots("l", "r") }}
                  AND {% endif %}l.holder = pg_current_xact_id() OFFSET 0)
           OR array_remove(ARRAY[r.low, nullif(r.low, {{ start }}) - 1], NULL) <> CASE
{%- for pattern in patterns %}
            WHEN {{ pattern.describes("r") }} THEN ARRAY(
                SELECT t.{{ position }}::bigint FROM {{ table }} t
                WHERE {{ pattern.finds("t", "r") }} AND t.{{ position }} <= r.low
                ORDER BY {{ index.descending("t") }} LIMIT 2)
{%- endfor %} END);
END $body$;
