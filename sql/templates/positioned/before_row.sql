-- These two give a row the position it is expected to end up with, so that RETURNING shows it,
-- and note what the writer meant. They move no other row.
CREATE FUNCTION {{ self.object("fill_insert") }}() RETURNS trigger
{{ shared::as_owner() }}
{{ shared::by_index() }} SET enable_sort = off
AS $body$
#variable_conflict use_variable
DECLARE
    ends text := concat({{ self.get("ends") }});
    label text := {{ steps::label("i", group.of("NEW")) }};
    entry text;
    list {{ locks }};
    last bigint;
{%- if new_at_start %}
    front bigint;
{%- endif %}
    unused text;
BEGIN
    IF {{ shared::paused() }}{% if skip.is_some() %} OR {{ self.skipped("NEW") }}{% endif %} THEN
{%- if skip.is_some() %}
        NEW.{{ position }} := CASE WHEN {{ shared::paused() }} THEN NEW.{{ position }} END;
{%- endif %}
        unused := set_config({{ self.setting("offer") }}, ends, true);
        RETURN NEW;
    END IF;
    {% filter indent(4) %}{{ steps::recall_end() }}{% endfilter %}
    last := {% if new_at_start %}split_part(entry, ',', 1){% else %}entry{% endif %}::bigint + 1;
    IF NEW.{{ position }} IS NULL THEN
{%- if new_at_start %}
        front := front + 1;
        NEW.{{ position }} := front;
{%- else %}
        NEW.{{ position }} := last;
{%- endif %}
    ELSE
        {% filter indent(8) %}{{ steps::note("'asked'", "NULL") }}{% endfilter %}
    END IF;
    unused := set_config({{ self.setting("offer") }},
        replace(ends, label || entry, label || last{% if new_at_start %} || ',' || front{% endif %}), true);
    RETURN NEW;
END $body$;

-- Called without an argument for a change of list, then with one if the statement sets the position.
CREATE FUNCTION {{ self.object("fill_update") }}() RETURNS trigger
{{ shared::as_owner() }}
{{ shared::by_index() }} SET enable_sort = off
AS $body$
#variable_conflict use_variable
DECLARE
    ends text := concat({{ self.get("ends") }});
    label text := {{ steps::label("u", group.of("NEW")) }};
    regrouped boolean := ({{ group.of("OLD") }}) IS DISTINCT FROM ({{ group.of("NEW") }});
    entry text;
    list {{ locks }};
    last bigint;
{%- if new_at_start %}
    front bigint;
{%- endif %}
    meaning text;
    wanted bigint;
    unused text;
BEGIN
    IF {{ shared::shifting() }} THEN
        IF regrouped OR OLD.{{ position }} = NEW.{{ position }} OR {{ self.stray("NEW") }} THEN
            {{ shared::raise(TriggerError::ShiftBlocked) }} || {{ self.blocked_message() }};
        END IF;
    ELSIF {{ shared::paused() }} THEN
        NULL;
{%- if skip.is_some() %}
    ELSIF {{ self.skipped("NEW") }} THEN
        NEW.{{ position }} := NULL;
{%- endif %}
    ELSIF TG_NARGS > 0 AND NEW.{{ position }} IS NOT NULL THEN
        meaning := CASE WHEN OLD.{{ position }} = NEW.{{ position }} AND NOT regrouped THEN 'pinned' END;
    ELSE
        {% filter indent(8) %}{{ steps::recall_end() }}{% endfilter %}
        last := {% if new_at_start %}split_part(entry, ',', 1){% else %}entry{% endif %}::bigint + (regrouped OR OLD.{{ position }} IS NULL)::integer;
        IF NEW.{{ position }} IS NULL THEN
            meaning := 'filled';
{%- if new_at_start %}
            front := front + 1;
            NEW.{{ position }} := front;
{%- else %}
            NEW.{{ position }} := last;
{%- endif %}
        ELSIF NEW.{{ position }} = OLD.{{ position }} AND NEW.{{ position }} > last THEN
            -- It keeps its number in a shorter list, which the rest of the statement may yet fill.
            meaning := 'asked';
            wanted := NEW.{{ position }};
            NEW.{{ position }} := last;
        END IF;
        unused := set_config({{ self.setting("ends") }},
            replace(ends, label || entry, label || last{% if new_at_start %} || ',' || front{% endif %}), true);
    END IF;
    IF meaning IS NOT NULL THEN
        {% filter indent(8) %}{{ steps::note("meaning", "wanted") }}{% endfilter %}
    END IF;
    RETURN NEW;
END $body$;
