-- Reads which lists the rows are in, locks those, and reads again. No row is locked before its list, and all
-- helpers lock lists in one order, which is why they cannot deadlock.
LOOP
    SELECT {{ standing() }} INTO own
    FROM {{ table }} t WHERE ({{ key.of("t") }}) = ({{ key.slots_of("named") }});
    IF NOT FOUND AND action NOT IN ('insert', 'lock') THEN
        {{ Helpers::RefuseGone(self, "named") }}
    END IF;
    other := own;
    arrival := own;
    IF relation IN ('before', 'after', 'swap') THEN
        SELECT {{ standing() }} INTO other
        FROM {{ table }} t WHERE ({{ key.of("t") }}) = ({{ key.slots_of("beside") }});
        IF NOT FOUND THEN
            {{ Helpers::RefuseGone(self, "beside") }}
        END IF;
        {{ group.copy("other", "arrival") }}
    ELSIF relation = 'group' THEN
        {{ group.parse("arrival", "group") }}
    ELSIF action = 'insert' AND is_known THEN
        BEGIN
            {{ deciding.parse_given("arrival") }}
        EXCEPTION WHEN data_exception OR integrity_constraint_violation THEN
            is_known := false; -- A hook may yet correct it, and else the insert says what is wrong.
        END;
    END IF;
    IF action IN ('insert', 'lock') THEN
        own := arrival;
        other := arrival;
    END IF;
    regroups := NOT ({{ group.same_slots("own", "arrival") }});
{%- if has_followers() %}
    exchange := other;
    {{ group.copy("own", "exchange") }}
{%- endif %}

    {{ Helpers::PinFormats }}
    needed := jsonb_build_array(
        CASE WHEN NOT is_known THEN '[]'
            WHEN regroups THEN jsonb_build_array({{ group.as_json("arrival") }}, {{ group.as_json("own") }})
            ELSE jsonb_build_array({{ group.as_json("own") }}) END
{%- for list in neighbours %},
        CASE WHEN is_known AND {{ list.is_concerned() }} THEN jsonb_build_array({{ list.groups() }}) END
{%- endfor %});
    {{ Helpers::UnpinFormats }}
    {{ Helpers::ExitIfLocked }}
    unused := set_config('{{ names.setting("request") }}', needed ->> 0, true);
{%- for list in neighbours %}
    unused := set_config('{{ list.request }}', needed ->> {{ loop.index }}, true);
{%- endfor %}
    {{ Helpers::Ask(self, position) }}
{%- if !neighbours.is_empty() %}

    -- Lists of different attributes share rows, and would lock them in different orders.
    IF is_known THEN
        PERFORM FROM {{ table }} t
        WHERE t.{{ position }} IS NOT NULL AND ({{ group.alike("t", "own") }} OR {{ group.alike("t", "arrival") }})
{%- for list in neighbours %}
           OR {{ list.is_concerned() }} AND t.{{ list.position }} IS NOT NULL AND ({{ list.has("t") }})
{%- endfor %}
        ORDER BY {{ key.of("t") }} FOR NO KEY UPDATE;
    END IF;
{%- endif %}
    EXIT WHEN action IN ('insert', 'lock');
END LOOP;
