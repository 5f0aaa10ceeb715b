{#- A feature's `problem.sql` outside its `setup`. The catalog that `status` has read may lack the
    schema of a related table. -#}
(SELECT coalesce(
{%- for other in related %}
    (SELECT CASE WHEN target IS NULL THEN format('table %s was renamed or dropped', {{ other.table.label() }})
        ELSE {{ Require::MissingColumn(other.table, other.columns) }} END
     FROM (SELECT {{ other.table.listed() }}) other (target)),
{%- endfor %}
    {{ own }})
 FROM {{ table.listed() }} own_table (target))
