{#- Part of `pass_on`, for a tree whose `on_delete` does not take the children along. -#}
{%- let parent = relation.referring.list() -%}
{%- match nodes.on_delete -%}
{%- when OnDelete::Restrict -%}
SELECT c.key_1 AS parent, {{ key.of("t") }} AS child INTO example FROM {{ children }}
WHERE t.{{ mark }} IS NULL LIMIT 1;
IF FOUND THEN
    {{ HasChildren.raise() }} || format('row %s of %s has children, such as row %s; move or delete them first',
        example.parent, {{ table.label() }}, example.child);
END IF;
{%- when OnDelete::Orphan -%}
UPDATE {{ table }} t SET {{ parent }} = {% if nodes.root == Root::Zero %}0{% else %}NULL{% endif %}
FROM unnest(changes) c WHERE {{ relation.is_under("t", "c") }} AND t.{{ mark }} IS NULL;
GET DIAGNOSTICS written = ROW_COUNT;
{%- when _ -%}
{%- if let Some(tree) = tree -%}
-- The marked rows form a forest of their own. All kept children of one of its trees go to where its top is.
WITH RECURSIVE clan (key_1, heir, left_key) AS (
    SELECT {{ key.of("t") }}, t.{{ parent }}, t.{{ tree.place }}
    FROM unnest(changes) c JOIN {{ table }} t ON {{ key.looked_up("t", "c") }}
    WHERE {% if nodes.root == Root::Zero %}t.{{ parent }} = 0 OR {% endif -%}
        NOT {{ Steps::IsChanged(relation, &relation.referring.of("t")) }}
    UNION ALL
    SELECT {{ key.of("t") }}, c.heir, c.left_key
    FROM clan c, LATERAL (SELECT * FROM {{ table }} t WHERE {{ relation.is_under("t", "c") }} OFFSET 0) t
    WHERE {{ Steps::IsChanged(relation, &key.of("t")) }}
)
UPDATE {{ table }} t SET {{ parent }} = c.heir
{%- if nodes.order_by.is_empty() %}, {{ tree.place }} = c.left_key{% endif %}
FROM clan c WHERE {{ relation.is_under("t", "c") }} AND t.{{ mark }} IS NULL;
GET DIAGNOSTICS written = ROW_COUNT;
{%- endif -%}
{%- endmatch -%}
