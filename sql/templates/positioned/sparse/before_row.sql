-- Gives the first row that a statement places the position that it gets if it stays the only one, so that
-- RETURNING shows it. Any further row keeps what it asks for until the statement ends, unless it is a
-- plain append. This moves no other row.
CREATE OR REPLACE FUNCTION {{ qualified("fill_insert") }}() RETURNS trigger
{{ shared::as_owner() }}
{{ shared::by_index() }} SET enable_sort = off
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    list {{ locks }} := {{ group_of("NEW") }};
    own {{ log }} := ROW(0, 'placed', 0, NULL, {{ group.of("NEW") }}, {{ key.of("NEW") }},
        NULL, {{ position.of("NEW") }}, NULL);
    noted {{ log }} := {{ Sparse::ReadNote(self) }};
    seen {{ log }};
    waits boolean;
    near bigint[];
    spacing bigint;
    room record;
    unused text;
BEGIN
    IF TG_OP = 'UPDATE' AND {{ shared::shifting() }} THEN
        {{ ShiftBlocked.raise() }} || {{ Shifts::BlockedMessage(table) }};
    ELSIF {{ shared::paused() }} THEN
        RETURN NEW;
{%- if skips %}
    ELSIF {{ skipped("NEW") }} THEN
        {{ position.assign("NULL") }}
        RETURN NEW;
{%- endif %}
    ELSIF TG_OP = 'INSERT' THEN
{%- if table.may_be_partitioned %}
        -- A row enters another partition as an insert, which is to keep what its update has worked out.
        IF {{ hint("regrouped").get() }} = {{ new_key() }} THEN
            RETURN NEW;
        END IF;
{%- endif %}
        IF {% if force %}NOT {{ names.placement().is_helpers() }}
        {%- else %}own.wanted = {{ qualified("blank") }}({{ table.constant() }}){% endif %} THEN
            own.wanted := NULL;
        END IF;
    ELSE
{%- if table.may_be_partitioned %}
        unused := {{ hint("regrouped").set(new_key()) }};
{%- endif %}
        -- In an upsert, `excluded` holds what this made of a row that was then not stored.
        IF noted.position = own.wanted AND noted.sign = 1 THEN
            IF ({{ key.slots_of("noted") }}) = ({{ key.of("OLD") }}) OR NOT EXISTS (
                SELECT FROM {{ table }} t WHERE ({{ key.of("t") }}) = ({{ key.slots_of("noted") }}))
            THEN
                own.wanted := CASE noted.kind WHEN 'appended' THEN {{ edge() }} ELSE noted.wanted END;
                noted := NULL;
            END IF;
        END IF;
        -- The row as it is stored takes no room from itself.
        {{ key.copy_from("OLD", "own") }}
    END IF;
    own.wanted := {{ Sparse::Wanted(self, "own.wanted") }};

    -- Once there is a first row, the others only wait for the end of the statement, or append as it did.
    waits := noted.kind IS NOT NULL
        AND NOT (noted.kind = 'appended' AND TG_OP = 'INSERT' AND own.wanted = {{ edge() }});
    IF NOT waits THEN
        {{ Writes::Lock(self) }}
    END IF;
    {{ Sparse::FollowHolder(self) }}
    own.position := own.wanted;
    IF waits THEN
        {{ position.assign("own.wanted") }}
        RETURN NEW;
    END IF;

    IF own.wanted = -{{ edge() }} THEN
        {{ Sparse::Nearest(self, "IS NOT NULL", false, "2") }}
        spacing := {{ Spacing::Between(self, "own.wanted", "near[1]", "1") }};
        own.position := coalesce(near[1] - spacing, {{ qualified("origin") }}() + spacing);
    ELSE
        {{ Sparse::Nearest(self, "<= own.wanted", true, "2") }}
        IF own.wanted = {{ edge() }} THEN
            near[1] := coalesce(near[1], {{ qualified("origin") }}());
            spacing := {{ Spacing::Between(self, "near[1]", "own.wanted", "1") }};
            IF spacing = {{ qualified("stride") }}() THEN
                own.kind := CASE TG_OP WHEN 'INSERT' THEN 'appended' ELSE own.kind END;
            ELSIF noted.kind IS NOT NULL THEN
                spacing := NULL;
            END IF;
            own.position := coalesce(near[1] + spacing, own.wanted);
        ELSIF near[1] = own.wanted THEN
            near[2] := coalesce(near[2], -{{ edge() }});
            spacing := {{ Spacing::Between(self, "near[2]", "own.wanted", "1") }};
            own.position := own.wanted - spacing;
            -- Two thirds of the halvings are used up.
            IF TG_OP = 'UPDATE' AND spacing ^ 3 < {{ qualified("stride") }}() THEN
                own.kind := 'tight';
            END IF;
        END IF;
    END IF;

    IF spacing = 1 AND own.position = {{ blank() }} THEN
        spacing := 0;
    END IF;
    IF spacing <= 0 THEN
        -- `settle` will come to the same result, once these rows can no longer be deleted.
        room := {{ qualified("neighbours") }}(list, own.wanted, own, 1);
        PERFORM FROM {{ qualified("hold") }}(list, room.low, room.high);
        room := {{ qualified("neighbours") }}(list, own.wanted, own, 1);
        own.position := room.first + room.spacing * {{ qualified("count") }}(list, room.low, own.wanted - 1, own);
        own.kind := 'crowded';
    END IF;
    -- The column's default stands for no position, so nobody could ask to go before a row that had it.
    IF spacing IS NOT NULL AND own.position = {{ blank() }} THEN
        own.position := own.position + 1;
    END IF;
    IF own.kind = 'appended' THEN
        own.wanted := own.position;
    END IF;
    IF noted.kind IS NULL THEN
        own.sign := (TG_OP = 'INSERT')::integer;
        {{ key.copy_from("NEW", "own") }}
        {{ Writes::WriteNote(self, "own") }}
    END IF;
    {{ position.assign("own.position") }}
    RETURN NEW;
END $body$;
