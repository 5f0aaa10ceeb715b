{%- if skip_null -%}
-- A row without a group may be given one.
IF action = 'move' AND relation IN ('group', 'before', 'after') AND num_nulls({{ group.slots_of("own") }}) > 0 THEN
    IF relation <> 'group' AND other.position IS NULL THEN
        {{ Helpers::Refuse(self, NotInList, "beside", &not_in_list()) }}
    END IF;
{% endif -%}
{% if skip_null %}ELSIF{% else %}IF{% endif %} action = 'move' AND (own.position IS NULL OR other.position IS NULL) THEN
    named := CASE WHEN own.position IS NULL THEN named ELSE beside END;
    {{ Helpers::Refuse(self, NotInList, "named", &not_in_list()) }}
END IF;
{%- if sparse %}
{% include "positioned/sparse/routine_target.sql" %}
{%- else %}
-- `answer` is the end of the list that the row arrives in.
IF NOT is_known THEN
    answer := (SELECT 2::numeric ^ (8 * a.attlen - 1) - 2 FROM pg_attribute a
        WHERE a.attrelid = {{ table.oid() }} AND a.attname = {{ position.literal() }});
END IF;
target := CASE relation
    -- A row that leaves from above its target pulls the target up by one.
    WHEN 'before' THEN other.position - (NOT regroups AND own.position < other.position)::integer
    WHEN 'after' THEN other.position + (regroups OR own.position > other.position)::integer
    WHEN 'swap' THEN other.position
    ELSE greatest({{ start }}, least(answer + (regroups OR action = 'insert')::integer,
        CASE WHEN relation = 'distance' THEN own.position + coalesce(number, 0)::numeric
            ELSE {% if new_at_start %}coalesce(number, {{ start }}){% else %}number{% endif %} END)) END;
{%- endif %}

IF action = 'insert' THEN
{%- if neighbours.is_empty() %}
    placed := jsonb_build_object({{ position.literal() }}, target);
{%- else %}
    -- Rows may be locked only after all the lists, and only the insert can tell which those are.
    placed := jsonb_build_object({{ position.literal() }}, CASE WHEN is_known THEN target END);
{%- endif %}
    {{ Helpers::Insert(self, &standing(), "other") }}
{%- if group.len() > 0 %}
ELSIF regroups AND relation = 'swap' THEN
    UPDATE {{ table }} t SET ({{ group.list() }}, {{ position }}) = ({{ group.slots_of("s") }}, s.position)
    FROM (VALUES ({{ key.slots_of("named") }}, {{ group.slots_of("other") }}, other.position),
                 ({{ key.slots_of("beside") }}, {{ group.slots_of("own") }}, own.position))
        s ({{ key.slots() }}, {{ group.slots() }}, position)
    WHERE {{ key.looked_up("t", "s") }};
    {{ Helpers::RequireWritten(self, "2") }}
    {{ rekey("named", "other") }}
    EXIT;
ELSIF regroups THEN
    UPDATE {{ table }} t SET ({{ group.list() }}, {{ position }}) = ({{ group.slots_of("arrival") }}, target)
    WHERE ({{ key.of("t") }}) = ({{ key.slots_of("named") }})
    RETURNING {{ standing() }} INTO other;
    EXIT WHEN NOT FOUND;
{%- if skip_null && spec.has_marks() %}
    IF other.position IS NULL AND num_nulls({{ group.slots_of("other") }}) = 0 THEN
        {{ Helpers::Refuse(self, NotInList, "named", &not_in_list()) }}
    END IF;
{%- endif %}
{%- endif %}
ELSIF target = own.position{% if skip_null %} OR own.position IS NULL{% endif %} THEN
    EXIT;
ELSIF relation = 'swap' THEN
    UPDATE {{ table }} t SET {{ position }} = s.position
    FROM (VALUES ({{ key.slots_of("named") }}, other.position), ({{ key.slots_of("beside") }}, own.position))
        s ({{ key.slots() }}, position)
    WHERE {{ key.looked_up("t", "s") }};
    {{ Helpers::RequireWritten(self, "2") }}
    EXIT;
ELSE
    UPDATE {{ table }} t SET {{ position }} = target WHERE ({{ key.of("t") }}) = ({{ key.slots_of("named") }});
    EXIT;
END IF;
{{ key.copy("other", "named") }}
EXIT WHEN other.position IS NULL OR relation IN ('before', 'after')
    OR CASE WHEN is_known THEN {{ group.same_slots("other", "arrival") }}
        ELSE {{ neighbours.is_empty() && !sparse }} END;
