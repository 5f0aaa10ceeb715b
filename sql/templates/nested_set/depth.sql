-- Fails if `own`, which alone has moved, or a node below it is too deep. It goes by the parent column, and
-- no further than it must.
CREATE OR REPLACE FUNCTION {{ qualified("require_depth") }}(own {{ log }}) RETURNS void
{{ shared::as_owner() }}
{{ Steps::ByLookup }}
AS $body$
#variable_conflict use_variable
DECLARE
    too_deep text;
BEGIN
    WITH RECURSIVE above (parent, level) AS (
        SELECT t.{{ parent }}, 0::bigint FROM {{ table }} t WHERE t.{{ id }} = own.key_1
        UNION ALL
        SELECT p.parent, a.level + 1 FROM above a, LATERAL (
            SELECT t.{{ parent }} AS parent FROM {{ table }} t
            WHERE t.{{ id }} = {{ as_parent("a.parent") }} OFFSET 0) p
        WHERE a.level <= {{ max_depth }}
    ), below (key_1, level) AS (
        SELECT t.{{ id }}, (SELECT max(a.level) FROM above a) FROM {{ table }} t WHERE t.{{ id }} = own.key_1
        UNION ALL
        SELECT c.key_1, b.level + 1 FROM below b, {{ Steps::Children(self, "b.key_1") }} c
    )
    SELECT {{ Steps::TooDeep(self, "b.key_1", "b.level") }} INTO too_deep
    FROM below b WHERE b.level > {{ max_depth }} LIMIT 1;
    IF FOUND THEN
        {{ TooDeep.raise() }} || too_deep;
    END IF;
END $body$;
