{%- import "shared.sql" as shared -%}
{#- Runs of SQL that the functions of a sparse list share. Each says which variables it uses. -#}

{%- match self -%}

{#- Reads into `near` the `count` nearest positions of `list` that pass the test, but for that of `own`. -#}
{%- when Self::Nearest(unit, test, is_downwards, count) -%}
{%- for pattern in unit.patterns -%}
{% if loop.first %}IF{% else %}ELSIF{% endif %} {{ pattern.describes("list") }} THEN
    near := ARRAY(
        SELECT t.{{ unit.position }} FROM {{ unit.table }} t
        WHERE {{ pattern.finds("t", "list") }} AND t.{{ unit.position }} {{ test }} AND {{ unit.is_other("t", "own") }}
        ORDER BY {{ unit.in_order("t", **is_downwards) }} LIMIT {{ count }});
{% endfor -%}
END IF;

{#- What a row with this position asks for: an edge if it has none, or one beyond the edges. -#}
{%- when Self::Wanted(unit, position) -%}
least(greatest(coalesce({{ position }}, {% if unit.new_at_start %}-{% endif %}{{ unit.edge() }}), -{{ unit.edge() }}),
    {{ unit.edge() }})

{#- If another transaction has moved the holder of the position that `own` wants since this statement read that, `own`
    wants the holder's new one. Uses `list` and `seen`. -#}
{%- when Self::FollowHolder(unit) -%}
IF abs(own.wanted) < {{ unit.edge() }} THEN
    seen := {{ unit.qualified("sighted") }}(list, own.wanted);
    IF seen.kind IS NOT NULL THEN
        SELECT CASE WHEN t.{{ unit.position }} <> own.wanted THEN CASE WHEN NOT {{ shared::is_own("t.xmin") }}
            AND {{ unit.group.alike("t", "list") }} THEN t.{{ unit.position }} END END
        INTO seen.position FROM {{ unit.table }} t WHERE ({{ unit.key.of("t") }}) = ({{ unit.key.slots_of("seen") }});
        own.wanted := coalesce(seen.position, own.wanted);
    END IF;
END IF;

{#- Uses `statement_id`. -#}
{%- when Self::ReadNote(unit) -%}
nullif({{ unit.hint("note").get() }}, '')::{{ unit.log }}

{#- Ends a write that may have left ties. `written` is a query for its rows that came or moved, each with its `turn`.
    Uses `own`, `lists`, `batch`, `first_step`, `unused` and `statement_id`. -#}
{%- when Self::LogTies(unit, written) -%}
lists := ARRAY(
    SELECT {{ unit.group_in("s") }}
    FROM (SELECT DISTINCT {{ unit.group.slots_of("w") }} FROM ({{ written }}) w ORDER BY {{ unit.group.slots() }}) s);
{{ Locking::LockAll(unit, "lists") }}
IF cardinality(lists) > 0 AND NOT {{ shared::paused() }} THEN
    {{ Steps::BeginEntries(unit) }}
    INSERT INTO {{ unit.log }} (batch, step, {{ unit.group.slots() }}, {{ unit.key.slots() }}, position, wanted)
    SELECT batch, first_step + w.turn, {{ unit.group.slots_of("w") }}, {{ unit.key.slots_of("w") }},
        w.position, w.wanted
    FROM (
        SELECT n.*, CASE WHEN n.stray AND n.position IS NOT NULL THEN NULL
            -- The first row was placed as if it were the only one.
            WHEN ({{ unit.group.slots_of("n") }}, {{ unit.key.slots_of("n") }}, n.position)
                IS NOT DISTINCT FROM ({{ unit.group.slots_of("own") }}, {{ unit.key.slots_of("own") }}, own.position)
                THEN {{ Sparse::Wanted(unit, "own.wanted") }}
            ELSE {{ Sparse::Wanted(unit, "n.position") }} END AS wanted
        FROM ({{ written }}) n OFFSET 0) w
    WHERE w.wanted IS DISTINCT FROM w.position OR abs(w.wanted) = {{ unit.edge() }}
        OR {{ unit.qualified("count") }}({{ unit.group_in("w") }}, w.wanted, w.wanted) > 1;
    {{ Writes::EndEntries(unit) }}
END IF;

{#- The rows of an update that have moved, in their previous order. The key may have changed, so old and new rows
    pair by their order. Uses `own`. -#}
{%- when Self::Moved(unit) -%}
SELECT n.*, row_number() OVER (ORDER BY {{ unit.group.slots_of("o") }}, o.position, n.place) AS turn
FROM ({{ Query::Versions(unit, "old_rows") }}) o
FULL JOIN ({{ Query::Versions(unit, "new_rows") }}) n ON n.place = o.place
WHERE coalesce(n.concerned, o.concerned) AND (({{ unit.group.slots_of("o") }}, o.position, o.stray)
    IS DISTINCT FROM ({{ unit.group.slots_of("n") }}, n.position, n.stray)
    -- By chance, the position that was worked out for the first row may be the one that it had.
    OR ({{ unit.key.slots_of("n") }}, n.position) = ({{ unit.key.slots_of("own") }}, own.position))

{%- when Self::Inserted(unit) -%}
SELECT n.*, n.place AS turn FROM ({{ Query::Versions(unit, "new_rows") }}) n WHERE n.concerned

{#- Row `n` is the only one, and stored as the note `own` foresaw. Uses `others` and `statement_id`. -#}
{%- when Self::IsAsNoted(unit) -%}
own.kind IN ('placed', 'appended', 'tight') AND {{ Writes::Alone(unit) }}
    AND NOT EXISTS (SELECT FROM new_rows OFFSET 1)
    AND NOT {{ unit.stray("n") }} AND ({{ unit.group.of("n") }}, {{ unit.key.of("n") }}, n.{{ unit.position }})
        IS NOT DISTINCT FROM ({{ unit.group.slots_of("own") }}, {{ unit.key.slots_of("own") }}, own.position)

{#- The lists that break the invariant, with what is wrong. With `or_crowded`, also those that are
    numbered as a dense list is. -#}
{%- when Self::Faults(unit, table, or_crowded) -%}
SELECT {{ unit.group.slots_of("s") }}, concat_ws(', ',
    nullif(s.members - s.numbered, 0) || ' without a position',
    nullif(s.numbered - s.different, 0) || ' duplicated',
    CASE WHEN greatest(-s.low::numeric, s.high) >= {{ SPARSE_EDGE }}
        THEN format('positions run from %s to %s, beyond 2^53', s.low, s.high) END,
    nullif(s.skipped, 0) || ' skipped but with a position') AS problem
FROM (
    {{ Query::Census(unit, table) }}
) s
WHERE s.different < s.members OR greatest(-s.low::numeric, s.high) >= {{ SPARSE_EDGE }} OR s.skipped > 0
{%- if or_crowded %}
    OR s.high::numeric - s.low < 2 * s.members AND s.low < {{ unit.qualified("origin") }}()
{%- endif %}

{%- endmatch -%}
