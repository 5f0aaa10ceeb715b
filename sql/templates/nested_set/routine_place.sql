IF relation = 'under' THEN
{%- if zero_is_root %}
    IF anchor.key_1 = 0 THEN
        {{ InvalidPlace.raise() }} || pg_catalog.format(
            'row 0 of %s can have no children: 0 marks a root', {{ table.name.literal() }});
    END IF;
{%- endif %}
    goal.parent := anchor.key_1;
ELSIF relation IN ('root', 'group') THEN
    goal.parent := NULL;
END IF;
-- An equal parent keeps its spelling.
IF ARRAY[goal.parent] = ARRAY[own.parent] THEN
    goal.parent := own.parent;
END IF;
{%- if !sorted %}
IF relation IN ('before', 'after') THEN
    goal.asked := CASE relation WHEN 'before' THEN anchor.left_key ELSE anchor.right_key + 1 END;
ELSIF number IS NULL OR NOT is_known THEN
    NULL;
ELSIF goal.parent IS NOT NULL THEN
    {{ Steps::Nth(self, &is_child()) }}
{%- for pattern in patterns %}
ELSIF {{ pattern.describes("goal") }} THEN
    {{ Steps::Nth(self, &[is_root("t"), pattern.finds("t", "goal")].join(" AND ")) }}
{%- endfor %}
END IF;
{%- endif %}

IF action = 'insert' THEN
    {{ Helpers::PinFormats }}
    given := given - {{ left.literal() }} - {{ right.literal() }};
    placed := jsonb_strip_nulls(jsonb_build_object({{ left.literal() }}, goal.asked));
    -- What the row says of its place itself stays as it is written, and the triggers judge it.
    IF request ->> 'to' IS NOT NULL OR NOT given ? {{ parent.literal() }} THEN
        placed := placed || jsonb_build_object({{ parent.literal() }}, {{ stored_parent("goal.parent") }}::text);
    END IF;
    IF is_known AND NOT (has_tree AND (request ->> 'to' IS NULL OR NOT replants)) THEN
        placed := placed || {{ group.as_texts("goal") }};
    END IF;
    {{ Helpers::UnpinFormats }}
    {{ Helpers::Insert(self, &key.of("t"), "own.key_1") }}
    EXIT WHEN is_known OR number IS NULL OR own.key_1 IS NULL;
ELSE
{%- if group.len() > 0 %}
    IF replants THEN
        -- A left key that stays the same asks for nothing, even in another tree.
        is_misread := goal.asked = own.left_key;
        UPDATE {{ table }} t SET ({{ group.list() }}, {{ parent }}, {{ left }})
            = ({{ group.slots_of("goal") }}, {{ stored_parent("goal.parent") }}, coalesce(goal.asked, t.{{ left }}))
        WHERE t.{{ id }} = own.key_1;
        EXIT WHEN is_misread IS NOT TRUE;
        {{ Steps::Read(self, "own") }}
    END IF;
{%- endif %}
    IF ARRAY[goal.parent] <> ARRAY[own.parent] OR goal.asked NOT IN (own.left_key, own.right_key + 1)
{%- if sparse %}
        -- Unless that is a point in the gap where it is.
        AND greatest(goal.asked, own.left_key) > (CASE
{%- for pattern in patterns %}
            WHEN {{ pattern.describes("own") }} THEN (
                SELECT t.{{ left }} FROM {{ table }} t
                WHERE {{ pattern.finds("t", "own") }} AND t.{{ left }} >= least(goal.asked, own.right_key)
                ORDER BY {{ by_key(left, false) }} LIMIT 1)
{%- endfor %} END)
{%- endif %}
    THEN
        UPDATE {{ table }} t
        SET {{ parent }} = {{ stored_parent("goal.parent") }}, {{ left }} = coalesce(goal.asked, t.{{ left }})
        WHERE t.{{ id }} = own.key_1;
    END IF;
    EXIT;
END IF;
