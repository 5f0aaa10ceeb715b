-- Writes each of these parents once, and locks them in the order of their keys first, so that two
-- statements cannot deadlock on them. While `others` says that more writes are to end, it waits.
CREATE OR REPLACE FUNCTION {{ names.qualified("touch") }}(parents {{ keys }}[], others text) RETURNS void
{{ steps::settings() }}
SET enable_indexonlyscan = off SET enable_sort = on SET plan_cache_mode = force_generic_plan
AS $body$
#variable_conflict use_column
<<ours>>
DECLARE
    wanted {{ keys }}[] := nullif({{ self.get("waiting") }}, '')::{{ keys }}[] || parents;
    {{ steps::declare_touch() }}
    visited jsonb := coalesce(nullif(current_setting('{{ crate::setting::VISITED }}', true), ''), '{}');
    unused text;
BEGIN
    unused := set_config({{ self.setting("waiting") }}, CASE WHEN others <> '' THEN wanted::text ELSE '' END, true);
    IF others <> '' THEN
        RETURN;
    END IF;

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
{%- if self.locks_upwards() %}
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
             FROM (SELECT e.parent, jsonb_agg(e.child) AS children FROM parents_linked e GROUP BY e.parent) f) -> d.node) c (node)
{%- endif %}
    )
    SELECT array_agg(l.parent) INTO wanted FROM (
        SELECT ROW(k.*)::{{ keys }} AS parent
        FROM parents_reached k JOIN {{ parent.table }} {{ PARENT }} ON {{ referenced.looked_up(PARENT, "k") }}
        WHERE {{ self.is_due() }}
        ORDER BY
{%- if self.locks_upwards() %} (SELECT jsonb_object_agg(d.node, d.depth) FROM parents_by_depth d) -> ROW({{ referenced.of(PARENT) }})::text DESC,
           {% endif %} {{ parent_key.of(PARENT) }} FOR NO KEY UPDATE OF {{ PARENT }}) l;
    IF wanted IS NULL THEN
        RETURN;
    END IF;

    -- With the snapshot of the query above, this would queue for rows that it has locked already,
    -- behind those who wait for it.
    {{ steps::begin_touch() }}
    WITH parents_written AS (
        UPDATE {{ parent.table }} {{ PARENT }} SET {{ self.assignment() }}
        FROM unnest(ours.wanted) k WHERE {{ referenced.looked_up(PARENT, "k") }}
        RETURNING {{ self.mark() }} AS mark
    )
    -- This is set before the parents' own statement triggers fire.
    SELECT set_config('{{ crate::setting::VISITED }}', (ours.visited || coalesce(jsonb_object_agg(w.mark, true), '{}'))::text, true)
    INTO unused FROM parents_written w;
    {{ steps::end_touch() }}
END $body$;
