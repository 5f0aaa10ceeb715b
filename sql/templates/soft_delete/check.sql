{%- for relation in unit.relations -%}
{%- if !loop.first %}
UNION ALL
{% endif -%}
SELECT {{ relation.referring.described_in("t") }} AS group, count(*) || ' kept under a deleted parent' AS problem
FROM {{ unit.whole.table.quoted() }} t JOIN {{ relation.parent_name.quoted() }} p ON {{ relation.joins("t", "p") }}
WHERE t.{{ unit.mark }} IS NULL AND p.{{ relation.mark }} IS NOT NULL
GROUP BY {{ relation.referring.of("t") }}
{%- endfor %}
