-- Locks a list, and returns its last position. The planner's settings are here and not on the
-- callers, which would pay for them with every row.
CREATE OR REPLACE FUNCTION {{ qualified("claim") }}(list {{ locks }}, is_one_of_many boolean) RETURNS bigint
{{ shared::as_owner() }}
{{ shared::by_index() }} SET enable_sort = off
AS $body$
#variable_conflict use_variable
DECLARE
    last bigint;
    unused text;
BEGIN
{%- if lock_per_group %}
    -- Such a list is likely to be new, and `lock` has made its checks for the others.
    IF is_one_of_many AND NOT {{ shared::has_old_snapshot() }} THEN
        INSERT INTO {{ locks }} AS l VALUES ({{ group.slots_of("list") }}, pg_current_xact_id())
        {{ Locking::TakeOver(self) }};
    ELSE
        {{ Writes::Lock(self) }}
    END IF;
{%- else %}
    {{ Writes::Lock(self) }}
{%- endif %}
    {{ Steps::Probe(self, false) }}
    RETURN greatest(last, {{ start - 1 }});
END $body$;

-- A hash is the same for equal values, such as 1.0 and 1.00, but a few types have none. Being IMMUTABLE,
-- this runs when a caller is planned.
CREATE OR REPLACE FUNCTION {{ qualified("is_hashable") }}(list {{ locks }}) RETURNS boolean IMMUTABLE
{{ shared::as_owner() }}
AS $body$
BEGIN
    RETURN hash_record({{ group_in("list") }}) IS NOT NULL;
EXCEPTION WHEN undefined_function THEN
    RETURN false;
END $body$;

{% include "positioned/unasked.sql" %}

-- These two give a row the position it is expected to end up with, so that RETURNING shows it,
-- and note what the writer meant. They move no other row.
CREATE OR REPLACE FUNCTION {{ qualified("fill_insert") }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    ends text := concat({{ hint("ends").get() }});
    label text := {{ Steps::Label(self, "i", &group_of("NEW")) }};
    entry text;
    noted {{ log }};
    last bigint;
{%- if new_at_start %}
    front bigint;
{%- endif %}
    unused text;
BEGIN
    IF {{ shared::paused() }}{% if skips %} OR {{ skipped("NEW") }}{% endif %} THEN
{%- if skips %}
        IF NOT {{ shared::paused() }} THEN
            {{ position.assign("NULL") }}
        END IF;
{%- endif %}
        unused := {{ hint("offer").set("ends") }};
        RETURN NEW;
    END IF;
    {{ Steps::RecallEnd(self) }}
    last := {% if new_at_start %}split_part(entry, ',', 1){% else %}entry{% endif %}::bigint + 1;
    IF {{ position.of("NEW") }} IS NULL
{%- if force %} OR NOT {{ names.placement().is_helpers() }}
{%- else %} OR {{ position.of("NEW") }} = {{ qualified("blank") }}({{ table.constant() }})
{%- endif %}
{%- if table.may_be_partitioned %}
        AND {{ hint("regrouped").get() }} IS DISTINCT FROM {{ new_key() }}
{%- endif %}
    THEN
{%- if new_at_start %}
        front := front + 1;
        {{ position.assign("front") }}
{%- else %}
        {{ position.assign("last") }}
{%- endif %}
    ELSE
        {{ Steps::Note(self, "'asked'", "NULL") }}
    END IF;
    unused := {{ hint("offer").set(advanced_ends()) }};
    RETURN NEW;
END $body$;

-- Called without an argument for a change of list, then with one if the statement sets the position.
CREATE OR REPLACE FUNCTION {{ qualified("fill_update") }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    ends text := concat({{ hint("ends").get() }});
    label text := {{ Steps::Label(self, "u", &group_of("NEW")) }};
    regrouped boolean := ({{ group.of("OLD") }}) IS DISTINCT FROM ({{ group.of("NEW") }});
    entry text;
    noted {{ log }};
    last bigint;
{%- if new_at_start %}
    front bigint;
{%- endif %}
    meaning text;
    wanted bigint;
    unused text;
BEGIN
    IF {{ shared::shifting() }} THEN
        IF regrouped OR {{ position.of("OLD") }} = {{ position.of("NEW") }} OR {{ stray("NEW") }} THEN
            {{ ShiftBlocked.raise() }} || {{ Shifts::BlockedMessage(table) }};
        END IF;
    ELSIF {{ shared::paused() }} THEN
        NULL;
{%- if skips %}
    ELSIF {{ skipped("NEW") }} THEN
        {{ position.assign("NULL") }}
{%- endif %}
    ELSIF TG_NARGS > 0 AND {{ position.of("NEW") }} IS NOT NULL THEN
{%- if force %}
        NULL; -- It is a helper's, or has been put back.
{%- else %}
        meaning := CASE WHEN {{ position.of("OLD") }} = {{ position.of("NEW") }} AND NOT regrouped THEN 'pinned' END;
{%- endif %}
    ELSE
{%- if table.may_be_partitioned %}
        -- A row enters another partition as an insert, which is to keep the position worked out here.
        unused := {{ hint("regrouped").set(new_key()) }};
{%- endif %}
        {{ Steps::RecallEnd(self) }}
        last := {% if new_at_start %}split_part(entry, ',', 1){% else %}entry{% endif %}::bigint
            + (regrouped OR {{ position.of("OLD") }} IS NULL)::integer;
        IF {{ position.of("NEW") }} IS NULL THEN
            meaning := 'filled';
{%- if new_at_start %}
            front := front + 1;
            {{ position.assign("front") }}
{%- else %}
            {{ position.assign("last") }}
{%- endif %}
        ELSIF {{ position.of("NEW") }} = {{ position.of("OLD") }} AND {{ position.of("NEW") }} > last THEN
            -- It keeps its number in a shorter list, which the rest of the statement may yet fill.
            meaning := 'asked';
            wanted := {{ position.of("NEW") }};
            {{ position.assign("last") }}
        END IF;
        unused := {{ hint("ends").set(advanced_ends()) }};
    END IF;
    IF meaning IS NOT NULL THEN
        {{ Steps::Note(self, "meaning", "wanted") }}
    END IF;
    RETURN NEW;
END $body$;
