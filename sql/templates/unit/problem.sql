{%- import "unit/require.sql" as require -%}
{#- A feature's `problem.sql` outside its `setup`. The catalog that `status` has read may lack the
    schema of a related table. -#}
(SELECT coalesce(
{%- for other in related %}
    (SELECT CASE WHEN target IS NULL THEN format('table %s was renamed or dropped', {{ other.table.label() }})
        ELSE {% filter indent(8) %}{{ require::missing_column(other.table, other.columns) }}{% endfilter %} END
     FROM (SELECT {{ other.table.listed() }}) other (target)),
{%- endfor %}
    {{ own|indent(4) }})
 FROM {{ table.listed() }} own_table (target))
