{%- if !sorted -%}
-- Gives a parent to each row that brought only a left key. Within its tree, that key is a point in
-- the numbering from before the statement. Beyond the end, it is a new row's key in an import.
-- Copies that start a tree may come from the middle of another, and are counted from the first.
CREATE OR REPLACE FUNCTION {{ qualified("resolve") }}(trees {{ locks }}[], batch bigint, are_copies boolean)
RETURNS void
{{ shared::as_owner() }}
{{ shared::by_index() }}
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    {{ Steps::DeclareOurs(self) }}
    misplaced text;
    planned bigint;
    done bigint;
    unused text;
BEGIN
    {{ Steps::BeginOurs(self) }}
    WITH handled AS (
        UPDATE {{ log }} e SET by_point = false WHERE e.batch = batch AND e.by_point
    ), node AS MATERIALIZED (
        SELECT * FROM {{ qualified("nodes") }}(trees, batch)
    ), mark ({{ group.slots() }}, point, offer, has_parent, role, node) AS (
        -- Each old key offers a parent to whoever asks for that point.
        SELECT {{ group.slots_of_renamed("n", "old_") }}, v.point, v.offer, false, 'old', NULL::{{ log }}
        FROM node n,
            LATERAL (VALUES (n.old_left, n.old_parent), (n.old_right, {{ as_parent("n.key_1") }})) v (point, offer)
        WHERE n.old_left IS NOT NULL
        UNION ALL
        SELECT {{ group.slots_of("n") }}, n.asked, {{ as_parent("n.key_1") }}, n.parent IS NOT NULL,
            CASE WHEN n.kind = 'inserted' THEN 'new' ELSE 'moved' END, CASE WHEN n.by_point THEN ROW(n.*)::{{ log }} END
        FROM node n WHERE n.kind <> 'deleted' AND (n.by_point OR n.kind = 'inserted')
    ), counted AS (
        SELECT {{ group.slots_of("m") }}, m.offer, m.has_parent, m.role, m.node, m.point - CASE
            WHEN are_copies AND every(m.role = 'new') OVER tree
                THEN greatest(min(m.point) OVER tree, 1) - 1 ELSE 0 END AS point
        FROM mark m WINDOW tree AS (PARTITION BY {{ group.slots_of("m") }})
    ), measured AS (
        -- A left key and the number of nodes before it give a node's level.
        SELECT m.*, coalesce(max(m.point) FILTER (WHERE m.role = 'old') OVER tree, 0) AS old_end,
            count(*) FILTER (WHERE m.role = 'new') OVER tree AS arrivals,
            bool_or(m.has_parent) OVER tree AS bring_parents,
            2 * (count(*) FILTER (WHERE m.role = 'new') OVER earlier) + 1 - m.point::numeric AS excess
        FROM counted m
        WINDOW tree AS (PARTITION BY {{ group.slots_of("m") }}),
            earlier AS (tree ORDER BY m.point GROUPS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
    ), party AS (
        -- Offers and asks meet in tiers: 0 within the old tree, and the child's level beyond it.
        SELECT m.*, v.*
        FROM measured m, LATERAL (VALUES
            (false, CASE WHEN m.role = 'old' THEN 0
                         WHEN m.role = 'new' AND m.point > m.old_end THEN nullif(m.old_end + m.excess + 1, 0) END),
            (true, CASE WHEN (m.node).by_point THEN
                CASE WHEN m.point <= m.old_end THEN 0
                    ELSE coalesce(nullif(m.old_end + m.excess, 0), -1) END END)) v (asks, tier)
        WHERE v.asks AND v.tier IS NOT NULL OR v.tier >= 0
    ), run AS (
        SELECT p.*, count(*) FILTER (WHERE NOT p.asks)
            OVER (PARTITION BY {{ group.slots_of("p") }}, p.tier ORDER BY
{%- if sparse %}
                -- Within the tree, a point stands for the next key.
                CASE WHEN p.tier = 0 THEN -p.point::numeric ELSE p.point END,
{%- else %} p.point,{% endif %} p.asks) AS offers
        FROM party p
    ), answer AS MATERIALIZED (
        SELECT (r.node).key_1, (r.node).parent AS present, (r.node).asked AS point, r.old_end,
            CASE WHEN r.offers > 0 AND r.point <> r.old_end + 1
                {%- if sparse %} AND (r.role = 'new' OR r.tier = 0){% endif %} THEN r.latest END AS parent,
            CASE WHEN r.point = r.old_end + 1 THEN true
{%- if sparse %}
                 WHEN r.point > r.old_end OR r.old_end = 0 THEN true
{%- endif %}
                 WHEN r.role = 'moved' THEN r.tier = 0 AND r.offers > 0
                     AND NOT (({{ group.slots_of("r") }})
                         IS NOT DISTINCT FROM ({{ group.slots_of_renamed("(r.node)", "old_") }})
                         AND (r.point > (r.node).old_left AND r.point <= (r.node).old_right) IS TRUE)
                 WHEN r.old_end = 0 AND r.bring_parents THEN true
                 ELSE r.offers > 0 OR r.tier < 0 AND r.point < r.old_end + 2 * r.arrivals END AS valid
        FROM (SELECT u.*, first_value(u.offer)
                  OVER (PARTITION BY {{ group.slots_of("u") }}, u.tier, u.offers ORDER BY u.asks) AS latest
              FROM run u) r
        WHERE r.asks
    ), written AS (
        UPDATE {{ table }} t SET {{ parent }} = {{ stored_parent("a.parent") }}
        FROM answer a
        WHERE {{ key.looked_up("t", "a") }} AND a.valid AND a.parent IS DISTINCT FROM a.present
        RETURNING {{ parent_of("t") }} IS NOT DISTINCT FROM a.parent AS landed
    )
    SELECT (SELECT format('left key %s is no place for row %s of %s; give one{% if !sparse %} from 1 to %s{% endif %} '
                'that is outside its own subtree, or set its parent',
                a.point, a.key_1, {{ table.label() }}{% if !sparse %}, a.old_end + 1{% endif %})
            FROM answer a WHERE NOT a.valid LIMIT 1),
        (SELECT count(*) FROM answer a WHERE a.parent IS DISTINCT FROM a.present),
        (SELECT count(*) FROM written w WHERE w.landed)
    INTO misplaced, planned, done;
    {{ Steps::EndOurs(self) }}

    IF misplaced IS NOT NULL THEN
        {{ InvalidPlace.raise() }} || misplaced;
    ELSIF done <> planned THEN
        {{ ShiftBlocked.raise() }} || {{ Shifts::BlockedMessage(table) }};
    END IF;
END $body$;
{%- endif -%}
