-- Reports a missing parent before a foreign key can, so that the error is the same with one.
CREATE OR REPLACE FUNCTION {{ self.object("verify") }}() RETURNS trigger
{{ shared::as_owner() }}
{{ steps::by_lookup() }}
AS $body$
BEGIN
    PERFORM {{ self.clear("doubt") }};
    IF {{ self.parent_of("NEW") }} IS NOT NULL AND NOT {{ shared::paused() }}
        AND NOT EXISTS (SELECT FROM {{ table }} t WHERE t.{{ id }} = {{ parent.of("NEW") }})
    THEN
        {{ shared::raise(TriggerError::MissingParent) }} || format(
            'in %s, row %s has parent %s, which does not exist; give it a parent in its own tree, or make it a root',
            {{ table.label() }}, {{ id.of("NEW") }}, {{ parent.of("NEW") }});
    END IF;
    RETURN NULL;
END $body$;

-- Deals with the children of deleted rows, before a foreign key can object to them. The first row
-- that has left any behind does so for all rows of the statement.
CREATE OR REPLACE FUNCTION {{ self.object("prune") }}() RETURNS trigger
{{ shared::as_owner() }}
{{ steps::by_lookup() }}
AS $body$
#variable_conflict use_variable
DECLARE
{%- if on_delete == OnDelete::Promote %}
    {{ shared::declare_statement() }}
    {{ steps::declare_ours() }}
    planned bigint;
    done bigint;
    unused text;
{%- else if on_delete == OnDelete::Restrict %}
    example text;
{%- endif %}
BEGIN
    IF {{ shared::paused() }} OR NOT EXISTS (
        SELECT FROM {{ table }} t WHERE t.{{ parent }} = {{ self.as_parent(self.id.of("OLD")) }} AND NOT {{ self.is_adrift("t") }})
        OR EXISTS (SELECT FROM {{ table }} t WHERE t.{{ id }} = {{ id.of("OLD") }})
    THEN
        RETURN NULL;
    END IF;
    PERFORM {{ self.object("lock") }}({{ self.group_in("s") }})
    FROM (SELECT DISTINCT {{ group.aliased("o") }} FROM old_rows o ORDER BY {{ group.slots() }}) s;
{% match on_delete %}
{%- when OnDelete::Cascade %}
    WITH RECURSIVE doomed (key_1) AS (
        SELECT g.key_1 FROM (
            {% filter indent(12) %}{{ steps::gone() }}{% endfilter %}
        ) g
        UNION ALL
        SELECT c.key_1 FROM doomed d, {% filter indent(8) %}{{ steps::children("d.key_1") }}{% endfilter %} c
    )
    DELETE FROM {{ table }} t USING doomed d WHERE {{ key.looked_up("t", "d") }};
{%- when OnDelete::Promote %}
    -- The deleted rows form a forest of their own. All children of one of its trees go to the
    -- parent of its top. They keep their keys, and with those their order.
    {{ steps::begin_ours() }}
    WITH node AS MATERIALIZED (
        SELECT g.*, 0 AS tree, (row_number() OVER ())::integer AS place FROM (
            {% filter indent(12) %}{{ steps::gone() }}{% endfilter %}
        ) g
    ), link (up) AS (
        {% filter indent(8) %}{{ trees::links() }}{% endfilter %}
    ), walk AS MATERIALIZED (
        SELECT w.* FROM link l, {{ self.object("walk") }}(array_replace(l.up, -1, 0)) w
    ), clan AS (
        SELECT n.*, count(*) FILTER (WHERE n.level = 0) OVER (ORDER BY n.left_key) AS top
        FROM (SELECT m.*, (SELECT w.lefts FROM walk w)[m.place] AS left_key,
                  (SELECT w.levels FROM walk w)[m.place] AS level FROM node m) n
    ), child AS MATERIALIZED (
        SELECT k.key_1, h.heir
        FROM (SELECT c.key_1, first_value(c.parent) OVER (PARTITION BY c.top ORDER BY c.left_key) AS heir FROM clan c) h,
        {% filter indent(8) %}{{ steps::children("h.key_1") }}{% endfilter %} k
    ), written AS (
        UPDATE {{ table }} t SET {{ parent }} = {{ self.stored_parent("c.heir") }}
        FROM child c WHERE {{ key.looked_up("t", "c") }}
        RETURNING {{ self.parent_of("t") }} IS NOT DISTINCT FROM c.heir AS landed
    )
    SELECT (SELECT count(*) FROM child), (SELECT count(*) FROM written w WHERE w.landed) INTO planned, done;
    {{ steps::end_ours() }}
    IF done <> planned THEN
        {{ shared::raise(TriggerError::ShiftBlocked) }} || {{ self.blocked_message() }};
    END IF;
{%- when OnDelete::Restrict %}
    -- Whoever held the lock may have taken the children away.
    SELECT t.{{ id }} INTO example FROM {{ table }} t
    WHERE t.{{ parent }} = {{ id.of("OLD") }} AND NOT {{ self.is_adrift("t") }} LIMIT 1;
    IF FOUND THEN
        {{ shared::raise(TriggerError::HasChildren) }} || format(
            'row %s of %s has children, such as row %s; move or delete them first',
            {{ id.of("OLD") }}, {{ table.label() }}, example);
    END IF;
{%- endmatch %}
    RETURN NULL;
END $body$;
{%- if group.len() > 0 %}

-- Brings the descendants of a row along to its new tree, before a foreign key can miss them.
CREATE OR REPLACE FUNCTION {{ self.object("follow") }}() RETURNS trigger
{{ shared::as_owner() }}
{{ steps::by_lookup() }}
AS $body$
#variable_conflict use_variable
DECLARE
    source {{ locks }} := {{ self.group_of("OLD") }};
    target {{ locks }} := {{ self.group_of("NEW") }};
BEGIN
    IF {{ shared::paused() }} OR NOT EXISTS (
        SELECT FROM {{ table }} t
        WHERE t.{{ parent }} IN ({{ self.as_parent(self.id.of("OLD")) }}, {{ self.as_parent(self.id.of("NEW")) }})
          AND ARRAY[{{ self.group_of("t") }}] = ARRAY[source])
    THEN
        RETURN NULL;
    END IF;
    PERFORM {{ self.object("lock") }}(least(source, target)), {{ self.object("lock") }}(greatest(source, target));

    WITH RECURSIVE follower (key_1, leads) AS (
        SELECT DISTINCT v.key_1, true FROM (VALUES ({{ id.of("OLD") }}), ({{ id.of("NEW") }})) v (key_1)
        UNION
        SELECT c.key_1, false FROM follower f, {% filter indent(8) %}{{ steps::children("f.key_1") }}{% endfilter %} c
        WHERE ARRAY[c.tree] = ARRAY[source]
    )
    UPDATE {{ table }} t SET ({{ group.list() }}) = ROW({{ group.slots_of("target") }})
    FROM follower f WHERE {{ key.looked_up("t", "f") }} AND NOT f.leads;
    RETURN NULL;
END $body$;
{%- endif %}
