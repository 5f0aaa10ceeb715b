-- Numbers some trees from their parent column, empties the batch, and returns the rows written.
-- Nothing here joins two large sets by a loop, so no cached plan can turn quadratic. The memory keeps
-- 100,000 nodes off the disk.
CREATE OR REPLACE FUNCTION {{ qualified("rebuild") }}(trees {{ locks }}[], batch bigint,
    only_inserts boolean DEFAULT false)
RETURNS bigint
{{ shared::as_owner() }}
{{ shared::by_index() }} SET work_mem = '32MB'
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    {{ Shifts::Declare }}
    {{ Steps::DeclareOurs(self) }}
    orphans text;
    cycles text;
{%- if max_depth.is_some() %}
    too_deep text;
{%- endif %}
    planned bigint;
    done bigint;
    unused text;
BEGIN
    {{ Shifts::Begin(self) }}
    {{ Steps::BeginOurs(self) }}
    WITH handled AS (
        DELETE FROM {{ log }} e WHERE e.batch = batch
    ), node AS MATERIALIZED (
        -- Among siblings, one that asked for a key goes before the one that had it. Those that
        -- asked for none go last: moved ones as they stood, then new ones as written. The frames
        -- only keep the windows from holding on to rows.
        SELECT n.key_1, n.parent, n.left_key, n.right_key, n.level,
            (rank() OVER (ORDER BY {{ group.slots_of("n") }} ROWS CURRENT ROW))::integer AS tree,
            (row_number() OVER (ORDER BY {{ group.slots_of("n") }},
                {% if sorted %}{{ order.slots_of("n") }}, {% endif %}CASE WHEN n.moves THEN n.asked ELSE n.old_left END,
                n.moves DESC, n.kind = 'inserted',
                {{ group.slots_of_renamed("n", "old_") }}, n.old_left, n.step, n.key_1 ROWS CURRENT ROW))::integer
                    AS place
        FROM {{ qualified("nodes") }}(trees, batch, only_inserts) n
        WHERE n.kind <> 'deleted'
    ), link (up) AS MATERIALIZED (
        {{ Query::ParentPlaces }}
    ), walk AS MATERIALIZED (
        SELECT w.* FROM link l, {{ qualified("walk") }}(l.up) w
{%- if sparse %}
    ), stepped AS MATERIALIZED (
        -- The walk counts straight through, so its numbers are places in a row of all keys.
        SELECT m.*, (SELECT w.lefts FROM walk w)[m.place] AS opens, (SELECT w.rights FROM walk w)[m.place] AS closes,
            (SELECT w.levels FROM walk w)[m.place] AS new_level
        FROM node m WHERE (SELECT w.sound FROM walk w)
    ), spaced (keys) AS MATERIALIZED (
        SELECT ARRAY(
            SELECT unnest({{ qualified("space") }}(g.keys)) FROM (
                SELECT array_agg(v.key ORDER BY v.place) AS keys
                FROM stepped s, LATERAL (VALUES (s.opens, s.left_key), (s.closes, s.right_key)) v (place, key)
                GROUP BY s.tree ORDER BY s.tree) g)
    ), change AS MATERIALIZED (
        SELECT n.key_1, n.new_left, n.new_right, n.new_level FROM (
            SELECT s.*, (SELECT k.keys FROM spaced k)[s.opens] AS new_left,
                (SELECT k.keys FROM spaced k)[s.closes] AS new_right
            FROM stepped s OFFSET 0
        ) n
{%- else %}
    ), change AS MATERIALIZED (
        -- The walk numbers straight through, and `tree` is the place of a tree's first node.
        SELECT n.key_1, n.new_left, n.new_right, n.new_level FROM (
            SELECT m.*, (SELECT w.lefts FROM walk w)[m.place] - 2 * (m.tree - 1) AS new_left,
                (SELECT w.rights FROM walk w)[m.place] - 2 * (m.tree - 1) AS new_right,
                (SELECT w.levels FROM walk w)[m.place] AS new_level
            FROM node m WHERE (SELECT w.sound FROM walk w) OFFSET 0
        ) n
{%- endif %}
        WHERE (n.left_key, n.right_key{% if level.is_some() %}, n.level{% endif %})
            IS DISTINCT FROM (n.new_left, n.new_right{% if level.is_some() %}, n.new_level{% endif %})
    ), written AS (
        UPDATE {{ table }} t SET {{ left }} = c.new_left, {{ right }} = c.new_right
            {%- if let Some(level) = level %}, {{ level }} = c.new_level{% endif %}
        FROM change c WHERE {{ key.looked_up("t", "c") }}
        RETURNING ({{ derived.of("t") }}) = (c.new_left, c.new_right{% if level.is_some() %}, c.new_level{% endif %})
            AS landed
    ), fault AS (
        SELECT n.key_1, n.parent, n.orphan, row_number() OVER (PARTITION BY n.orphan ORDER BY n.key_1) AS rank
        FROM (SELECT m.*, (SELECT l.up FROM link l)[m.place] = -1 AS orphan FROM node m) n
        WHERE NOT (SELECT w.sound FROM walk w) AND (n.orphan OR (SELECT w.levels FROM walk w)[n.place] = -1)
    )
    SELECT (SELECT string_agg(format('row %s has parent %s, which %s', f.key_1, f.parent,
                CASE WHEN EXISTS (SELECT FROM {{ table }} t WHERE t.{{ id }} = ANY (ARRAY[f.parent]))
                     THEN 'is in another tree' ELSE 'does not exist' END), '; '
                         ORDER BY f.rank) FILTER (WHERE f.rank <= {{ number::examples() }})
                || CASE WHEN count(*) > {{ number::examples() }}
                    THEN format('; and so have %s more', count(*) - {{ number::examples() }}) ELSE '' END
            FROM fault f WHERE f.orphan),
        (SELECT string_agg(format('row %s has parent %s', f.key_1, f.parent), ', '
            ORDER BY f.rank) FILTER (WHERE f.rank <= {{ number::examples() }})
                || CASE WHEN count(*) > {{ number::examples() }}
                    THEN format(', and %s more', count(*) - {{ number::examples() }}) ELSE '' END
            FROM fault f WHERE NOT f.orphan),
{%- if let Some(max_depth) = max_depth %}
        (SELECT {{ Steps::TooDeep(self, "n.key_1", "n.new_level") }}
         FROM (SELECT m.key_1, (SELECT w.levels FROM walk w)[m.place] AS new_level FROM node m) n
         WHERE n.new_level > {{ max_depth }} ORDER BY n.new_level DESC, n.key_1 LIMIT 1),
{%- endif %}
        (SELECT count(*) FROM change), (SELECT count(*) FROM written w WHERE w.landed)
    INTO orphans, cycles, {% if max_depth.is_some() %}too_deep, {% endif %}planned, done;
    {{ Steps::EndOurs(self) }}
    {{ Shifts::End(self) }}

    IF orphans IS NOT NULL THEN
        {{ MissingParent.raise() }} || format(
            'in %s, %s; give each a parent in its own tree, or make it a root', {{ table.label() }}, orphans)
            || coalesce('. There is also a cycle: ' || cycles, '');
    ELSIF cycles IS NOT NULL THEN
        {{ Cycle.raise() }} || format(
            'in %s, a node would be its own ancestor: %s; choose a parent outside its subtree',
            {{ table.label() }}, cycles);
{%- if max_depth.is_some() %}
    ELSIF too_deep IS NOT NULL THEN
        {{ TooDeep.raise() }} || too_deep;
{%- endif %}
    ELSIF done <> planned THEN
        {{ ShiftBlocked.raise() }} || {{ Shifts::BlockedMessage(table) }};
    END IF;
    RETURN done;
END $body$;
