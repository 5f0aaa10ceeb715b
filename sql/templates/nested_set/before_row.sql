-- These two give the first row that a statement places the keys it gets if it stays the only one,
-- so that RETURNING shows them. Any further row waits for the statement to end, with the right key
-- {{ pending_right }} and the left key it asked for, or {{ pending_left }}. They move no other row.
CREATE OR REPLACE FUNCTION {{ qualified("fill_insert") }}() RETURNS trigger
{{ shared::as_owner() }}
{{ shared::by_index() }}
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    asked bigint;
    own {{ log }};
    tree {{ locks }};
    last bigint;
{%- if sparse && !sorted %}
    seen {{ log }};
{%- endif %}
    unused text;
BEGIN
    IF {{ shared::paused() }} THEN
        RETURN NEW;
    ELSIF {{ left.of("NEW") }} <> {{ pending_left }}
        AND ({{ left.of("NEW") }}, {{ right.of("NEW") }}) IS DISTINCT FROM (0, 0)
{%- if force %}
        AND {{ names.placement().is_helpers() }}
{%- endif %}
    THEN
{%- if sorted %}
        -- A row that brings both keys is a copy, which is sorted like any other.
        IF ({{ left.of("NEW") }} < {{ right.of("NEW") }}) IS NOT TRUE THEN
            {{ Steps::RefusePlacing(self) }}
        END IF;
{%- else %}
        asked := {{ left.of("NEW") }};
{%- endif %}
    END IF;
    IF concat({{ hint("note").get() }}, {{ hint("batch").get() }}) <> '' THEN
{%- if sparse && !sorted %}
        {{ Sparse::FollowPoint(self) }}
{%- endif %}
{%- if zero_is_root %}
        {{ parent.assign(stored_parent(parent.of("NEW"))) }}
{%- endif %}
        {% call shared::assign(left) %}coalesce(asked, {{ pending_left }}){% endcall %}
        {{ right.assign(pending_right) }}
{%- if let Some(level) = level %}
        {% call shared::assign(level) %}({{ parent_of("NEW") }} IS NOT NULL)::integer{% endcall %}
{%- endif %}
        RETURN NEW;
    END IF;

    tree := {{ group_of("NEW") }};
    {{ Writes::Lock(self) }}
{%- if sparse && !sorted %}
    {{ Sparse::FollowPoint(self) }}
{%- endif %}
{%- if !sorted && !sparse %}
    IF asked IS NULL AND {{ parent_of("NEW") }} IS NULL THEN
        {{ Steps::Probe(self, false) }}
    END IF;
{%- endif %}
    -- The note of an insert keeps the right key as written, for `fill_update` to put back.
    own := ROW(NULL, CASE WHEN last IS NULL THEN 'inserted' ELSE 'appended' END, pg_trigger_depth(),
        {{ identity("NEW") }}, last + 1, last + 2, 0,
        {{ group.of("NEW") }}, NULL, NULL, {{ right.of("NEW") }}, true, asked,
        asked IS NOT NULL AND {{ parent_of("NEW") }} IS NULL);
    IF last IS NULL THEN
        own := {{ qualified("locate") }}(own);
        IF own.left_key IS NULL THEN
            {{ Steps::Doubt(self) }}
        END IF;
{%- if sparse %}
        IF own.left_key IS NOT NULL THEN
            own := {{ qualified("allot") }}(own);
        END IF;
        own.right_key := coalesce(own.right_key, {{ pending_right }});
{%- else %}
        own.right_key := coalesce(own.left_key + 1, {{ pending_right }});
{%- endif %}
        own.left_key := coalesce(own.left_key, asked, {{ pending_left }});
        own.level := coalesce(own.level, (own.parent IS NOT NULL)::integer);
    END IF;
    {{ Writes::WriteNote(self, "own") }}
    {{ Steps::AdoptNote(self) }}
    RETURN NEW;
END $body$;

-- Called with an argument first, if the statement sets the right key too. It then writes whole rows,
-- and their left keys may be stale: the right key {{ pending_left }} says that the parent decides.
CREATE OR REPLACE FUNCTION {{ qualified("fill_update") }}() RETURNS trigger
{{ shared::as_owner() }}
{{ shared::by_index() }}
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    own {{ log }};
    tree {{ locks }};
    asked bigint;
    width bigint := {{ right.of("OLD") }}::bigint - {{ left.of("OLD") }} + 1;
    replanted boolean := ({{ group.of("OLD") }}) IS DISTINCT FROM ({{ group.of("NEW") }});
    reparented boolean;
{%- if sparse && !sorted %}
    seen {{ log }};
{%- endif %}
    unused text;
BEGIN
    IF {{ Steps::Ours(self) }} THEN
        IF {{ shared::shifting() }} THEN
            {{ ShiftBlocked.raise() }} || {{ Shifts::BlockedMessage(table) }};
        END IF;
        RETURN NEW;
    ELSIF {{ shared::paused() }} THEN
        RETURN NEW;
    END IF;

    -- In an upsert, `excluded` holds what `fill_insert` made of a row that was then not stored.
    own := {{ Steps::ReadNote(self) }};
    IF own.kind <> 'updated' AND own.step = pg_trigger_depth() THEN
        IF own.key_1 = {{ id.of("OLD") }} OR NOT EXISTS (SELECT FROM {{ table }} t WHERE t.{{ id }} = own.key_1) THEN
            IF own.by_point AND {{ parent_of("NEW") }} = own.parent
                AND own.parent IS DISTINCT FROM {{ parent_of("OLD") }}
            THEN
                {{ parent.assign("NULL") }}
            END IF;
            IF {{ left.of("NEW") }} = own.left_key AND own.left_key <> {{ left.of("OLD") }} THEN
                {{ left.assign("own.asked") }}
            END IF;
            IF {{ right.of("NEW") }} = own.right_key AND own.old_right IS NOT NULL THEN
                {{ right.assign("own.old_right") }}
            END IF;
            unused := {{ hint("note").clear() }};
        END IF;
    END IF;

    IF {{ left.of("NEW") }} <> {{ left.of("OLD") }}
        AND {{ right.of("NEW") }} IN ({{ right.of("OLD") }}{% if !sorted %}, {{ pending_left }}{% endif %})
{%- if force %}
        AND {{ names.placement().is_helpers() }}
{%- endif %}
    THEN
        asked := nullif({{ left.of("NEW") }}, {{ pending_left }});
    END IF;
    IF TG_NARGS > 0 THEN
        {% call shared::assign(right) -%}
            CASE WHEN asked IS NOT NULL THEN {{ pending_left }} END
        {%- endcall %}
        RETURN NEW;
    END IF;
    reparented := {{ parent_of("OLD") }} IS DISTINCT FROM {{ parent_of("NEW") }};
{%- if sorted %}
    IF asked IS NOT NULL THEN
        {{ Steps::RefusePlacing(self) }}
    END IF;
{%- endif %}
    own := ROW(NULL, 'updated', NULL, {{ identity("NEW") }}, NULL, NULL, NULL,
        {{ group.of("OLD") }}, NULL, {{ left.of("OLD") }}, {{ right.of("OLD") }},
        reparented OR replanted, asked,
        asked IS NOT NULL AND NOT reparented AND {{ right.of("NEW") }} <> {{ pending_left }});

    IF (own.moves OR asked IS NOT NULL
        {%- if sorted %}
            OR ({{ order.columns.of("OLD") }}) IS DISTINCT FROM ({{ order.columns.of("NEW") }}){% endif %})
        AND concat({{ hint("note").get() }}, {{ hint("batch").get() }}) = ''
    THEN
        tree := {{ group_of("OLD") }};
        IF replanted THEN
            unused := {{ qualified("lock") }}(least(tree, {{ group_of("NEW") }}));
            tree := greatest(tree, {{ group_of("NEW") }});
        END IF;
        {{ Writes::Lock(self) }}
{%- if sparse && !sorted %}
        {{ Sparse::FollowPoint(self) }}
        own.asked := asked;
{%- endif %}
        own := {{ qualified("locate") }}(own);
        IF own.left_key IS NOT NULL AND width > 1
            AND (replanted OR own.left_key NOT BETWEEN own.old_left + 1 AND own.old_right)
        THEN
{%- if sparse %}
            own := {{ qualified("allot") }}(own);
{%- else %}
            -- The point was counted with the subtree still in its old place.
            own.left_key := own.left_key
                - CASE WHEN NOT replanted AND own.left_key > own.old_right THEN width ELSE 0 END;
            own.right_key := own.left_key + width - 1;
{%- endif %}
            {{ Writes::WriteNote(self, "own") }}
            {{ Steps::AdoptNote(self) }}
            RETURN NEW;
        END IF;
        own.right_key := {{ pending_right }};
        {{ Writes::WriteNote(self, "own") }}
        {{ Steps::Doubt(self) }}
{%- if sparse && !sorted %}
    ELSE
        {{ Sparse::FollowPoint(self) }}
{%- endif %}
    END IF;

{%- if zero_is_root %}
    {{ parent.assign(stored_parent(parent.of("NEW"))) }}
{%- endif %}
    {% call shared::assign(left) %}coalesce(asked, {{ left.of("OLD") }}){% endcall %}
    {% call shared::assign(right) -%}
        CASE WHEN asked IS NULL THEN {{ right.of("OLD") }}
            WHEN own.by_point THEN {{ pending_right }} ELSE {{ pending_left }} END
    {%- endcall %}
{%- if let Some(level) = level %}
    {% call shared::assign(level) -%}
        CASE WHEN reparented THEN (own.parent IS NOT NULL)::integer ELSE {{ level.of("OLD") }} END
    {%- endcall %}
{%- endif %}
    RETURN NEW;
END $body$;
