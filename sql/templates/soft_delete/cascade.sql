{#- Part of `pass_on`, where children go with their parents. -#}
{%- let follower -%}
ROW({{ key.of("t") }}, NULL, NULL)::{{ log }} AS id, {{ relation.referenced.slots_renamed("c", "up_") }},
    {% if relation.is_own %}{{ relation.referenced.mirrored("t") }}, {% endif %}c.was, c.becomes
{%- endlet -%}
{%- for list in lists -%}
{%- let leaving %}{{ children }} WHERE c.was IS NULL AND t.{{ list.place }} IS NOT NULL{% endlet -%}
{{ Steps::Lock(list, leaving) }}
{% endfor %}
-- A child that has the parent's new time already was deleted before it, as in the same transaction.
INSERT INTO {{ followers }} AS f (key, apart)
SELECT DISTINCT {{ Steps::Entry(self, "t") }}, ARRAY['{{ relation.name }}']
FROM {{ children }}
WHERE t.{{ mark }} = c.becomes AND NOT were_marked
{%- if relation.is_own %} AND NOT {{ Steps::IsChanged(relation, &relation.referenced.of("t")) }}{% endif %}
ON CONFLICT (key) DO UPDATE SET apart = array_remove(f.apart, '{{ relation.name }}') || excluded.apart;

WITH RECURSIVE follower AS (
    SELECT {{ follower }}
    FROM unnest(changes) c JOIN {{ table }} t ON {{ Steps::Follows(self, relation, "c") }}
{%- if relation.is_own %}
    -- Their descendants, here and not through a trigger for each level, which would exhaust the stack.
    UNION
    SELECT d.* FROM follower c, LATERAL (
        SELECT {{ follower }}
        FROM {{ table }} t WHERE {{ Steps::Follows(self, relation, "c") }} OFFSET 0) d
{%- endif %}
{%- if let Some(other) = beside(relation) %}
-- A row whose other parent is marked cannot come back yet, nor can its descendants. They go on with that one's time.
), held (id, since) AS (
    SELECT f.id, p.{{ other.mark }}::timestamptz
    FROM follower f JOIN {{ table }} t ON {{ key.looked_up("t", "(f.id)") }}
    JOIN {{ other.table() }} p ON {{ other.joins("t", "p") }}
    WHERE f.becomes IS NULL AND p.{{ other.mark }} IS NOT NULL
{%- if other.is_own %} AND {{ key.of("p") }} NOT IN (SELECT (g.id).key_1 FROM follower g){% endif %}
{%- if let Some(nodes) = relations.last() %}
    UNION
    SELECT ROW({{ key.of("t") }}, NULL, NULL)::{{ log }}, h.since
    FROM held h, LATERAL (SELECT * FROM {{ table }} t WHERE {{ nodes.is_under("t", "(h.id)") }} OFFSET 0) t
    WHERE ({{ key.of("t") }} IN (SELECT (g.id).key_1 FROM follower g)) IS TRUE
{%- endif %}
), joined AS (
    UPDATE {{ followers }} f SET apart = '{}' WHERE f.key IN (SELECT jsonb_build_array((h.id).key_1::text) FROM held h)
), step AS (
    SELECT f.id, {{ relation.referenced.slots_of_renamed("f", "up_") }}, f.was, coalesce(h.since, f.becomes) AS becomes
    FROM follower f FULL JOIN (SELECT (h.id).key_1, max(h.since) AS since FROM held h GROUP BY 1) h
        ON h.key_1 = (f.id).key_1
{%- endif %}
{%- if !lists.is_empty() && !relation.is_own %}
{%- let leaving %}follower s JOIN {{ table }} t ON {{ key.looked_up("t", "(s.id)") }} WHERE s.was IS NULL{% endlet %}
), remembered AS (
    {{ Steps::Remember(self, leaving) }}
{%- endif %}
)
UPDATE {{ table }} t SET {{ mark }} = s.becomes
{%- for list in lists %},
    {{ list.place }} = CASE WHEN s.becomes IS NULL THEN {{ Steps::Recall(self, list, "t") }} END
{%- endfor %}
FROM {% if beside(relation).is_some() %}step{% else %}follower{% endif %} s
-- Another transaction may have moved or marked the row meanwhile.
WHERE {{ key.looked_up("t", "(s.id)") }} AND t.{{ mark }} IS NOT DISTINCT FROM s.was
  AND (({{ relation.referring.of("t") }}) = ({{ relation.referenced.slots_of_renamed("s", "up_") }})) IS TRUE;
GET DIAGNOSTICS written = ROW_COUNT;
