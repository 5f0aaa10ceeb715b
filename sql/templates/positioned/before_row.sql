-- Gives a row the position it is expected to end up with, so that RETURNING shows it, and notes
-- in the log what the writer meant. It moves no other row, and the invariant does not rest on it.
CREATE FUNCTION {{ self.object("fill") }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
DECLARE
    state bigint[] := current_setting({{ self.setting("batch") }}, true);
    list {{ locks }} := {{ self.list_of("NEW") }};
    -- The ends of the lists met in this batch, to spare a lock and an index probe for each row.
    ends text := current_setting('{{ names.setting("ends") }}', true);
    label text;
    entry text;
    last bigint;
{%- if new_at_start %}
    front bigint;
{%- endif %}
    note text;
    wanted bigint;
    unused text;
BEGIN
    IF TG_OP = 'UPDATE' AND {{ shared::shifting() }} THEN
        IF ({{ group.of("OLD") }}, {{ self.skipped("OLD") }}) IS DISTINCT FROM ({{ group.of("NEW") }}, {{ self.skipped("NEW") }}) THEN
            {{ shared::raise(TriggerError::ShiftBlocked) }} || {{ self.blocked_message() }};
        END IF;
        RETURN NEW;
    ELSIF {{ shared::paused() }} THEN
        RETURN NEW;
{%- if skip.is_some() %}
    ELSIF {{ self.skipped("NEW") }} THEN
        NEW.{{ position }} := NULL;
        unused := set_config('{{ names.setting("offer") }}', ends, true);
        RETURN NEW;
{%- endif %}
    ELSIF TG_NARGS > 0 THEN
        note := 'pinned';
    ELSE
        IF starts_with(ends, state[4] || ';') IS NOT TRUE OR octet_length(ends) > 8000 THEN
            ends := state[4] || ';';
        END IF;
        label := hashtextextended(list::text, 0) || '=';
        entry := split_part(split_part(ends, label, 2), ';', 1);
        IF entry = '' THEN
            unused := {{ self.object("lock") }}(list);
            entry := {{ self.object("last") }}(list){% if new_at_start %} || ',{{ start - 1 }}'{% endif %};
            ends := ends || label || entry || ';';
        END IF;
{%- if new_at_start %}
        last := split_part(entry, ',', 1);
        front := split_part(entry, ',', 2);
{%- else %}
        last := entry;
{%- endif %}

        IF TG_OP = 'INSERT' OR OLD.{{ position }} IS NULL OR ({{ group.of("OLD") }}) IS DISTINCT FROM ({{ group.of("NEW") }}) THEN
            last := last + 1;
        END IF;
        IF NEW.{{ position }} IS NULL THEN
            note := CASE TG_OP WHEN 'UPDATE' THEN 'filled' END;
{%- if new_at_start %}
            front := front + 1;
            NEW.{{ position }} := front;
{%- else %}
            NEW.{{ position }} := last;
{%- endif %}
        ELSIF TG_OP = 'INSERT' THEN
            note := 'asked';
        ELSIF NEW.{{ position }} = OLD.{{ position }} AND NEW.{{ position }} > last THEN
            -- It keeps its number in a shorter list, which the rest of the statement may yet fill.
            note := 'asked';
            wanted := NEW.{{ position }};
            NEW.{{ position }} := last;
        END IF;

        -- ON CONFLICT may still skip an insert, so its new end counts only once the row is stored.
        unused := set_config(
            CASE TG_OP WHEN 'INSERT' THEN '{{ names.setting("offer") }}' ELSE '{{ names.setting("ends") }}' END,
            replace(ends, label || entry, label || last{% if new_at_start %} || ',' || front{% endif %}), true);
    END IF;

    IF note IS NOT NULL THEN
        INSERT INTO {{ log }} (batch, kind, sign, {{ group.slots() }}, {{ key.slots() }}, position, wanted)
        VALUES (state[4], note, 0, {{ group.of("NEW") }}, {{ key.of("NEW") }}, NEW.{{ position }}, wanted);
        state[3] := 1;
        unused := set_config({{ self.setting("batch") }}, state::text, true);
    END IF;
    RETURN NEW;
END $body$;
