-- The common case, without reading the tree. `own` has its keys already, or is gone, and the keys
-- from `low` to `high` (or the end) move by `step`. Those among them from `own.old_left` to
-- `own.old_right` belong to its descendants, and move by `distance`, and `climb` levels up.
CREATE FUNCTION {{ self.object("shift") }}(own {{ log }}, low bigint, high bigint, step bigint,
    distance bigint DEFAULT 0, climb bigint DEFAULT 0) RETURNS void
{{ shared::as_owner() }}
{{ shared::by_index() }} SET enable_indexscan = off SET enable_bitmapscan = on
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_shift() }}
    {{ steps::declare_ours() }}
    tree {{ locks }} := {{ self.group_in("own") }};
    first_key bigint := least(low, own.old_left);
    last_key bigint := high;
    missing numeric;
    unused text;
BEGIN
    IF high IS NULL THEN
        high := greatest({{ self.object("last") }}(tree, own), own.old_right, low - 1);
        last_key := high + step;
    END IF;
    unused := set_config({{ self.setting("note") }}, '', true);
    IF low > high THEN
        RETURN;
    END IF;

    -- Each key from `first_key` to `last_key` must turn up once, so their sum is known.
    {{ shared::begin_shift() }}
    {{ steps::begin_ours() }}
{%- for pattern in patterns %}
    {% if loop.first %}IF{% else %}ELSIF{% endif %} {{ pattern.describes("tree") }} THEN
        WITH shifted AS (
            UPDATE {{ table }} t SET
{%- for column in self.keys() %}{% if !loop.first %},{% endif %}
                {{ column }} = t.{{ column }} + CASE WHEN t.{{ column }} BETWEEN own.old_left AND own.old_right THEN distance
                    WHEN t.{{ column }} BETWEEN low AND high THEN step ELSE 0 END
{%- endfor %}
{%- if let Some(level) = level %},
                {{ level }} = t.{{ level }} - CASE WHEN t.{{ left }} BETWEEN own.old_left AND own.old_right THEN climb ELSE 0 END
{%- endif %}
            WHERE {{ pattern.finds("t", "tree") }} AND (t.{{ left }} BETWEEN low AND high OR t.{{ right }} BETWEEN low AND high)
              AND t.{{ id }} <> own.key_1
            RETURNING CASE WHEN t.{{ left }} >= first_key THEN t.{{ left }}::bigint ELSE 0 END
                + CASE WHEN t.{{ right }} <= last_key THEN t.{{ right }} ELSE 0 END AS keys
        )
        SELECT (first_key + last_key)::numeric * (last_key - first_key + 1) / 2
            - coalesce(sum(s.keys), 0) - coalesce(own.left_key + own.right_key, 0)
        INTO missing FROM shifted s;
{%- endfor %}
    END IF;
    {{ steps::end_ours() }}
    {{ shared::end_shift() }}

    -- The tree was damaged already, or a user's trigger cancelled part of the shift. Numbering it
    -- afresh mends the first and reports the second.
    IF missing <> 0 THEN
        PERFORM {{ self.object("rebuild") }}(ARRAY[tree], NULL);
    END IF;
END $body$;
