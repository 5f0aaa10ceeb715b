-- The common case, without reading the tree. `own` has its keys already, or is gone, and the keys
-- from `low` to `high` (or the end) move by `step`. Those among them from `own.old_left` to
-- `own.old_right` belong to its descendants, and move by `distance`, and `climb` levels up.
CREATE OR REPLACE FUNCTION {{ qualified("shift") }}(own {{ log }}, low bigint, high bigint, step bigint,
    distance bigint DEFAULT 0, climb bigint DEFAULT 0) RETURNS void
{{ shared::as_owner() }}
{{ shared::by_index() }}
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    {{ Shifts::Declare }}
    {{ Steps::DeclareOurs(self) }}
    tree {{ locks }} := {{ group_in("own") }};
    first_key bigint := least(low, own.old_left);
    last_key bigint := high;
    due numeric;
    sound boolean;
    landed boolean;
    unused text;
BEGIN
    IF high IS NULL THEN
        high := greatest({{ qualified("last") }}(tree, own), own.old_right, low - 1);
        last_key := high + step;
    END IF;
    unused := {{ hint("note").clear() }};
    IF low > high THEN
        RETURN;
    END IF;

    -- Each key from `first_key` to `last_key` must turn up once, so their sum is known. If it is
    -- wrong, the rows as they were tell whether a user's trigger is to blame.
    due := (first_key + last_key)::numeric * (last_key - first_key + 1) / 2 - coalesce(own.left_key + own.right_key, 0);
    {{ Shifts::Begin(self) }}
    {{ Steps::BeginOurs(self) }}
{%- for pattern in patterns %}
    {% if loop.first %}IF{% else %}ELSIF{% endif %} {{ pattern.describes("tree") }} THEN
        WITH shifted AS (
            UPDATE {{ table }} t SET
                {{ left }} = {{ Steps::Shifted(left) }},
                {{ right }} = {{ Steps::Shifted(right) }}
{%- if let Some(level) = level %},
                {{ level }} = t.{{ level }}
                    - CASE WHEN t.{{ left }} BETWEEN own.old_left AND own.old_right THEN climb ELSE 0 END
{%- endif %}
            WHERE {{ pattern.finds("t", "tree") }} AND {{ Steps::IsPassed(self) }}
            RETURNING t.{{ left }}::bigint AS left_key, t.{{ right }}::bigint AS right_key
        )
        SELECT s.sound, s.sound OR s.total IS NOT DISTINCT FROM (
            SELECT sum({{ Steps::Shifted(left) }}) + sum({{ Steps::Shifted(right) }})
            FROM {{ table }} t WHERE {{ pattern.finds("t", "tree") }} AND {{ Steps::IsPassed(self) }})
        INTO sound, landed
        FROM (SELECT sum(r.left_key + r.right_key) AS total, due = coalesce(sum(
                  CASE WHEN r.left_key >= first_key THEN r.left_key ELSE 0 END
                  + CASE WHEN r.right_key <= last_key THEN r.right_key ELSE 0 END), 0) AS sound
              FROM shifted r) s;
{%- endfor %}
    END IF;
    {{ Steps::EndOurs(self) }}
    {{ Shifts::End(self) }}

    IF NOT landed THEN
        {{ ShiftBlocked.raise() }} || {{ Shifts::BlockedMessage(table) }};
    ELSIF NOT sound THEN
        -- The tree was damaged already.
        PERFORM {{ qualified("rebuild") }}(ARRAY[tree], NULL);
    END IF;
END $body$;
