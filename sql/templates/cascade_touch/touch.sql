-- Writes each of these parents once, and locks them in the order of their keys first, so that two
-- statements cannot deadlock on them. While `others` says that more writes are to end, it waits.
CREATE OR REPLACE FUNCTION {{ names.qualified("touch") }}(parents {{ keys }}[], others boolean) RETURNS void
{{ Steps::Settings(self) }}
SET enable_indexonlyscan = off SET enable_sort = on SET plan_cache_mode = force_generic_plan
{%- if !spec.stamp.depends_on_formats() %} SET extra_float_digits = 2{% endif %}
AS $body$
#variable_conflict use_column
<<ours>>
DECLARE
    {{ shared::declare_statement() }}
    wanted {{ keys }}[] := parents;
    batch bigint := nullif({{ names.hint("waiting").get() }}, '');
    {{ Steps::DeclareTouch }}
    visited jsonb := CASE WHEN strpos(current_setting('ot1.visited', true), statement_id) > 0
        THEN current_setting('ot1.visited')::jsonb ELSE jsonb_build_object(statement_id, true) END;
    unused text;{{ Stamps::DeclareZones(spec.stamp) }}
BEGIN
    {{ RowSecurity::AdmitPolicies(names, &reached()) }}
    IF others THEN
        batch := coalesce(batch,
            (date_part('epoch', clock_timestamp()) * {{ number::microseconds_per_second() }})::bigint);
        INSERT INTO {{ waiting }} SELECT ours.batch, k.* FROM unnest(ours.wanted) k;
        unused := {{ names.hint("waiting").set("batch::text") }};
        RETURN;
    ELSIF batch IS NOT NULL THEN
        WITH earlier AS (DELETE FROM {{ waiting }} w WHERE w.batch = ours.batch RETURNING w.*)
        SELECT array_agg(ROW({{ referring.slots_of("e") }})::{{ keys }}) || ours.wanted INTO wanted FROM earlier e;
        unused := {{ names.hint("waiting").clear() }};
    END IF;

    {{ Stamps::PinZones(spec.stamp) -}}
    WITH {% if climbs %}RECURSIVE {% endif %}parents_reached AS (
        SELECT DISTINCT {{ referenced.slots_of("k") }} FROM unnest(ours.wanted) k
{%- if climbs %}
        -- Their ancestors, here and not through a trigger for each level, which would exhaust the stack.
        UNION
        SELECT {% if link.is_some() %}{{ referring.mirrored("l") }}{% else %}{{ referring.mirrored("p") }}{% endif %}
        FROM parents_reached k JOIN {{ table }} p ON {{ referenced.looked_up("p", "k") }}
{%- if let Some(link) = link %}
        JOIN {{ link.related.table }} l ON ({{ link.referring.of("l") }}) = ({{ link.referenced.of("p") }})
{%- endif %}
{%- endif %}
{%- if locks_upwards() %}
    -- A writer holds its own row before these, so all must lock from the leaves up. The depths
    -- come from a map of each row's children, which takes no join.
    ), parents_linked AS (
        SELECT ROW({{ referenced.of("p") }})::text AS child, ROW({{ referring.of("p") }})::text AS parent
        FROM parents_reached k JOIN {{ table }} p ON {{ referenced.looked_up("p", "k") }}
    ), parents_by_depth (node, depth) AS (
        SELECT e.parent, 0 FROM parents_linked e EXCEPT SELECT e.child, 0 FROM parents_linked e
        UNION ALL
        SELECT c.node, d.depth + 1 FROM parents_by_depth d, jsonb_array_elements_text(
            (SELECT jsonb_object_agg(f.parent, f.children)
             FROM (SELECT e.parent, jsonb_agg(e.child) AS children
                 FROM parents_linked e GROUP BY e.parent) f) -> d.node) c (node)
{%- endif %}
    )
    SELECT array_agg(l.parent) INTO wanted FROM (
        SELECT ROW(k.*)::{{ keys }} AS parent
        FROM parents_reached k JOIN {{ parent.table }} {{ PARENT }} ON {{ referenced.looked_up(PARENT, "k") }}
        WHERE {{ is_due() }}
{%- if spec.stamp.may_refer() %}
          AND NOT {{ Stamps::Dangles(names, parent.table, PARENT, &value()) }}
{%- endif %}
        ORDER BY
{%- if locks_upwards() %} (SELECT jsonb_object_agg(d.node, d.depth)
    FROM parents_by_depth d) -> ROW({{ referenced.of(PARENT) }})::text DESC,
           {% endif %} {{ parent_key.of(PARENT) }} FOR NO KEY UPDATE OF {{ PARENT }}) l;
    IF wanted IS NULL THEN{{ Stamps::UnpinZones(spec.stamp) }}
        RETURN;
    END IF;

    -- With the snapshot of the query above, this would queue for rows that it has locked already,
    -- behind those who wait for it.
    {{ Steps::BeginTouch(self) }}
    WITH parents_written AS (
        UPDATE {{ parent.table }} {{ PARENT }} SET {{ assignment() }}
        FROM unnest(ours.wanted) k WHERE {{ referenced.looked_up(PARENT, "k") }}
        RETURNING {{ mark() }} AS mark
    )
    -- This is set before the parents' own statement triggers fire.
    SELECT set_config('ot1.visited', (ours.visited || coalesce(jsonb_object_agg(w.mark, true), '{}'))::text, true)
    INTO unused FROM parents_written w;
    {{ Steps::EndTouch }}{{ Stamps::UnpinZones(spec.stamp) }}
END $body$;
