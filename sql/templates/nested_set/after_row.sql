-- Reports a missing parent before a foreign key can, so that the error is the same with one.
CREATE OR REPLACE FUNCTION {{ qualified("verify") }}() RETURNS trigger
{{ shared::as_owner() }}
{{ Steps::ByLookup }}
AS $body$
BEGIN
    PERFORM {{ hint("doubt").clear() }};
    IF {{ parent_of("NEW") }} IS NOT NULL AND NOT {{ shared::paused() }}
        AND NOT EXISTS (SELECT FROM {{ table }} t WHERE t.{{ id }} = {{ parent.of("NEW") }})
    THEN
        {{ MissingParent.raise() }} || format(
            'in %s, row %s has parent %s, which does not exist; give it a parent in its own tree, or make it a root',
            {{ table.label() }}, {{ id.of("NEW") }}, {{ parent.of("NEW") }});
    END IF;
    RETURN NULL;
END $body$;

-- Deals with the children of deleted rows, before a foreign key can object to them. The first row
-- that has left any behind does so for all rows of the statement.
CREATE OR REPLACE FUNCTION {{ qualified("prune") }}() RETURNS trigger
{{ shared::as_owner() }}
{{ Steps::ByLookup }}
AS $body$
#variable_conflict use_variable
DECLARE
{%- if on_delete == OnDelete::Promote %}
    {{ shared::declare_statement() }}
    {{ Steps::DeclareOurs(self) }}
    planned bigint;
    done bigint;
    unused text;
{%- else if on_delete == OnDelete::Orphan %}
    planned bigint;
    done bigint;
{%- else if on_delete == OnDelete::Restrict %}
    example text;
{%- endif %}
BEGIN
    IF {{ shared::paused() }} OR NOT EXISTS (
        SELECT FROM {{ table }} t WHERE t.{{ parent }} = {{ as_parent(id.of("OLD")) }} AND NOT {{ is_adrift("t") }})
        OR EXISTS (SELECT FROM {{ table }} t WHERE t.{{ id }} = {{ id.of("OLD") }})
    THEN
        RETURN NULL;
    END IF;
    PERFORM {{ qualified("lock") }}({{ group_in("s") }})
    FROM (SELECT DISTINCT {{ group.aliased("o") }} FROM old_rows o ORDER BY {{ group.slots() }}) s;
{% match on_delete %}
{%- when OnDelete::Cascade %}
    WITH RECURSIVE doomed (key_1) AS (
        SELECT g.key_1 FROM (
            {{ Steps::Gone(self) }}
        ) g
        UNION ALL
        SELECT c.key_1 FROM doomed d, {{ Steps::Children(self, "d.key_1") }} c
    )
    DELETE FROM {{ table }} t USING doomed d WHERE {{ key.looked_up("t", "d") }};
{%- when OnDelete::Promote %}
    -- The deleted rows form a forest of their own. All children of one of its trees go to the
    -- parent of its top. They keep their keys, and with those their order.
    {{ Steps::BeginOurs(self) }}
    WITH node AS MATERIALIZED (
        SELECT g.*, 0 AS tree, (row_number() OVER ())::integer AS place FROM (
            {{ Steps::Gone(self) }}
        ) g
    ), link (up) AS (
        {{ Query::ParentPlaces }}
    ), walk AS MATERIALIZED (
        SELECT w.* FROM link l, {{ qualified("walk") }}(array_replace(l.up, -1, 0)) w
    ), clan AS (
        SELECT n.*, count(*) FILTER (WHERE n.level = 0) OVER (ORDER BY n.left_key) AS top
        FROM (SELECT m.*, (SELECT w.lefts FROM walk w)[m.place] AS left_key,
                  (SELECT w.levels FROM walk w)[m.place] AS level FROM node m) n
    ), child AS MATERIALIZED (
        SELECT k.key_1, h.heir
        FROM (SELECT c.key_1, first_value(c.parent) OVER (PARTITION BY c.top ORDER BY c.left_key) AS heir
            FROM clan c) h,
        {{ Steps::Children(self, "h.key_1") }} k
    ), written AS (
        UPDATE {{ table }} t SET {{ parent }} = {{ stored_parent("c.heir") }}
        FROM child c WHERE {{ key.looked_up("t", "c") }}
        RETURNING {{ parent_of("t") }} IS NOT DISTINCT FROM c.heir AS landed
    )
    SELECT (SELECT count(*) FROM child), (SELECT count(*) FROM written w WHERE w.landed) INTO planned, done;
    {{ Steps::EndOurs(self) }}
{%- if sparse %}
    unused := {{ hint("lifted").set("'on'") }};
{%- endif %}
    IF done <> planned THEN
        {{ ShiftBlocked.raise() }} || {{ Shifts::BlockedMessage(table) }};
    END IF;
{%- when OnDelete::Orphan %}
    -- An ordinary move, as a foreign key's SET NULL would make it.
    WITH child AS MATERIALIZED (
        SELECT c.key_1 FROM (
            {{ Steps::Gone(self) }}
        ) g, {{ Steps::Children(self, "g.key_1") }} c
    ), written AS (
        UPDATE {{ table }} t SET {{ parent }} = {% if zero_is_root %}0{% else %}NULL{% endif %}
        FROM child c WHERE {{ key.looked_up("t", "c") }}
        RETURNING {{ is_root("t") }} AS landed
    )
    SELECT (SELECT count(*) FROM child), (SELECT count(*) FROM written w WHERE w.landed) INTO planned, done;
    IF done <> planned THEN
        {{ ShiftBlocked.raise() }} || {{ Shifts::BlockedMessage(table) }};
    END IF;
{%- when OnDelete::Restrict %}
    -- Whoever held the lock may have taken the children away.
    SELECT t.{{ id }} INTO example FROM {{ table }} t
    WHERE t.{{ parent }} = {{ id.of("OLD") }} AND NOT {{ is_adrift("t") }} LIMIT 1;
    IF FOUND THEN
        {{ HasChildren.raise() }} || format(
            'row %s of %s has children, such as row %s; move or
            {%- if soft_delete.is_some() %} purge{% else %} delete{% endif %} them first',
            {{ id.of("OLD") }}, {{ table.label() }}, example);
    END IF;
{%- endmatch %}
    RETURN NULL;
END $body$;
{%- if group.len() > 0 %}

-- Brings the descendants of a row along to its new tree, before a foreign key can miss them.
CREATE OR REPLACE FUNCTION {{ qualified("follow") }}() RETURNS trigger
{{ shared::as_owner() }}
{{ Steps::ByLookup }}
AS $body$
#variable_conflict use_variable
DECLARE
    source {{ locks }} := {{ group_of("OLD") }};
    target {{ locks }} := {{ group_of("NEW") }};
BEGIN
    IF {{ shared::paused() }} OR NOT EXISTS (
        SELECT FROM {{ table }} t
        WHERE t.{{ parent }} IN ({{ as_parent(id.of("OLD")) }}, {{ as_parent(id.of("NEW")) }})
          AND ARRAY[{{ group_of("t") }}] = ARRAY[source])
    THEN
        RETURN NULL;
    END IF;
    PERFORM {{ qualified("lock") }}(least(source, target)), {{ qualified("lock") }}(greatest(source, target));

    WITH RECURSIVE follower (key_1, leads) AS (
        SELECT DISTINCT v.key_1, true FROM (VALUES ({{ id.of("OLD") }}), ({{ id.of("NEW") }})) v (key_1)
        UNION
        SELECT c.key_1, false FROM follower f, {{ Steps::Children(self, "f.key_1") }} c
        WHERE ARRAY[c.tree] = ARRAY[source]
    )
    UPDATE {{ table }} t SET ({{ group.list() }}) = ROW({{ group.slots_of("target") }})
    FROM follower f WHERE {{ key.looked_up("t", "f") }} AND NOT f.leads;
    RETURN NULL;
END $body$;
{%- endif %}
