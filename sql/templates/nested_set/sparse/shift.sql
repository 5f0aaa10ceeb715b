-- The common case, without reading the tree. `own` has its keys already. As `allot` has planned, its descendants
-- follow it, and the keys from `low` to `high`, if any, are spread out around them.
CREATE OR REPLACE FUNCTION {{ qualified("shift") }}(own {{ log }}) RETURNS void
{{ shared::as_owner() }}
{{ Steps::ByLookup }}
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    {{ Shifts::Declare }}
    {{ Steps::DeclareOurs(self) }}
    tree {{ locks }} := {{ group_in("own") }};
    room bigint[] := string_to_array({{ hint("room").get() }}, ' ');
    spot bigint := room[1];
    first bigint := room[2];
    spacing bigint := room[3];
    low bigint := room[4];
    high bigint := room[5];
    planned bigint;
    done bigint;
    is_sound boolean;
    unused text;
BEGIN
    unused := {{ hint("note").clear() }} || {{ hint("room").clear() }};
    IF spot IS NULL THEN
        RETURN;
    END IF;
    {{ Shifts::Begin(self) }}
    {{ Steps::BeginOurs(self) }}
    -- Descendants go by the parent column, since in a new tree their keys mean nothing.
    WITH RECURSIVE moved (key_1, left_key, right_key, level) AS (
        SELECT t.{{ id }}, -{{ BIGINT_MAX }}, {{ BIGINT_MAX }}, own.level
        FROM {{ table }} t WHERE t.{{ id }} = own.key_1
        UNION ALL
        SELECT c.* FROM moved m, LATERAL (
            SELECT t.{{ id }}, t.{{ left }}::bigint, t.{{ right }}::bigint, m.level + 1 FROM {{ table }} t
            WHERE t.{{ parent }} = {{ as_parent("m.key_1") }} AND t.{{ id }} <> own.key_1 OFFSET 0) c
    ), mark (key_1, is_right, spot, was, level) AS (
        SELECT m.key_1, v.is_right, spot, v.was, m.level
        FROM moved m, LATERAL (VALUES (false, m.left_key), (true, m.right_key)) v (is_right, was)
        UNION ALL
        SELECT k.key_1, k.kind = 'right', k.asked, NULL, NULL FROM {{ qualified("keys") }}(tree, low, high) k
        WHERE low IS NOT NULL AND k.key_1 NOT IN (SELECT m.key_1 FROM moved m)
    ), change AS MATERIALIZED (
        SELECT n.key_1, max(n.number) FILTER (WHERE NOT n.is_right) AS new_left,
            max(n.number) FILTER (WHERE n.is_right) AS new_right, max(n.level) AS new_level,
            bool_or(n.was IS NOT NULL OR n.number <> n.spot) AS differs
        FROM (SELECT m.*, first + spacing * (row_number() OVER (ORDER BY m.spot, m.was) - 1) AS number FROM mark m) n
        GROUP BY n.key_1
    ), written AS (
        UPDATE {{ table }} t
        SET {{ left }} = coalesce(c.new_left, t.{{ left }}), {{ right }} = coalesce(c.new_right, t.{{ right }})
            {%- if let Some(level) = level %},
            {{ level }} = coalesce(c.new_level, t.{{ level }}){% endif %}
        FROM change c WHERE {{ key.looked_up("t", "c") }} AND c.differs AND c.key_1 <> own.key_1
        RETURNING (t.{{ left }} <> c.new_left OR t.{{ right }} <> c.new_right) IS NOT TRUE AS landed
    )
    SELECT count(*) FILTER (WHERE c.differs AND c.key_1 <> own.key_1), (SELECT count(*) FROM written w WHERE w.landed),
        bool_or((c.key_1, c.new_left, c.new_right) = (own.key_1, own.left_key, own.right_key))
    INTO planned, done, is_sound FROM change c;
    {{ Steps::EndOurs(self) }}
    {{ Shifts::End(self) }}

    IF done <> planned THEN
        {{ ShiftBlocked.raise() }} || {{ Shifts::BlockedMessage(table) }};
    ELSIF is_sound IS NOT TRUE THEN
        -- The tree was damaged already.
        PERFORM {{ qualified("rebuild") }}(ARRAY[tree], NULL);
    END IF;
END $body$;

-- An entry for each key of a tree from one number to another, with that number as `asked`.
CREATE OR REPLACE FUNCTION {{ qualified("keys") }}(tree {{ locks }}, low bigint, high bigint)
RETURNS SETOF {{ log }} STABLE
{{ shared::as_owner() }}
{{ shared::by_index() }} SET enable_sort = off
AS $body$
#variable_conflict use_variable
DECLARE
    entry {{ log }};
BEGIN
{%- for pattern in patterns %}
    {% if loop.first %}IF{% else %}ELSIF{% endif %} {{ pattern.describes("tree") }} THEN
        FOR entry.key_1, entry.kind, entry.asked IN
{%- for key in both_keys() %}{% if !loop.first %}
            UNION ALL{% endif %}
            (SELECT t.{{ id }}, {% if loop.first %}'left'{% else %}'right'{% endif %}, t.{{ key }} FROM {{ table }} t
             WHERE {{ pattern.finds("t", "tree") }} AND t.{{ key }} BETWEEN low AND high
             ORDER BY {{ by_key(key, false) }})
{%- endfor %}
        LOOP
            RETURN NEXT entry;
        END LOOP;
{%- endfor %}
    END IF;
END $body$;

-- Whether a deleted node has left no child behind. If its tree is empty now, that is forgotten.
CREATE OR REPLACE FUNCTION {{ qualified("is_gone") }}(own {{ log }}, tree {{ locks }}) RETURNS boolean
{{ shared::as_owner() }}
{{ Steps::ByLookup }}
AS $body$
#variable_conflict use_variable
BEGIN
    IF EXISTS (SELECT FROM {{ Steps::Children(self, "own.key_1") }} c) THEN
        RETURN false;
    END IF;
{%- if lock_per_group %}
    IF own.parent IS NULL THEN
        PERFORM {{ qualified("forget") }}(tree);
    END IF;
{%- endif %}
    RETURN true;
END $body$;

-- Whether the batch moves no node but `own`, which is stored as it was noted, and whatever follows it to another tree.
CREATE OR REPLACE FUNCTION {{ qualified("is_only_mover") }}(own {{ log }}, batch bigint) RETURNS boolean STABLE
{{ shared::as_owner() }}
{{ Steps::ByLookup }}
AS $body$
#variable_conflict use_variable
BEGIN
    RETURN own.right_key < {{ pending_left }}
        AND EXISTS (SELECT FROM {{ table }} t WHERE t.{{ id }} = own.key_1 AND {{ is_as_noted("t") }})
        AND (SELECT count(*) FILTER (WHERE e.key_1 = own.key_1) = 1 AND every(CASE WHEN e.key_1 = own.key_1
                THEN e.kind = 'inserted' AND own.kind <> 'updated' OR e.kind = own.kind AND e.old_left = own.old_left
                ELSE e.kind = 'updated' AND NOT e.moves AND NOT ({{ stays_in_its_tree("e") }})
                    AND ({{ group.slots_of_renamed("e", "old_") }})
                        IS NOT DISTINCT FROM ({{ group.slots_of_renamed("own", "old_") }})
                    AND e.old_left BETWEEN own.old_left AND own.old_right END IS TRUE)
             FROM {{ log }} e WHERE e.batch = batch);
END $body$;
{%- if let Some(level) = level %}

-- The nodes between two keys have lost an ancestor.
CREATE OR REPLACE FUNCTION {{ qualified("lift") }}(tree {{ locks }}, low bigint, high bigint) RETURNS void
{{ shared::as_owner() }}
{{ Steps::ByLookup }}
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    {{ Shifts::Declare }}
    {{ Steps::DeclareOurs(self) }}
    is_blocked boolean;
    unused text;
BEGIN
    {{ Shifts::Begin(self) }}
    {{ Steps::BeginOurs(self) }}
    WITH node AS MATERIALIZED (
        SELECT k.key_1 FROM {{ qualified("keys") }}(tree, low, high) k WHERE k.kind = 'left'
    ), written AS (
        UPDATE {{ table }} t SET {{ level }} = t.{{ level }} - 1 FROM node n
        WHERE {{ key.looked_up("t", "n") }} RETURNING 1
    )
    SELECT (SELECT count(*) FROM node) <> (SELECT count(*) FROM written) INTO is_blocked;
    {{ Steps::EndOurs(self) }}
    {{ Shifts::End(self) }}
    IF is_blocked THEN
        {{ ShiftBlocked.raise() }} || {{ Shifts::BlockedMessage(table) }};
    END IF;
END $body$;
{%- endif %}
