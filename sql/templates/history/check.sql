{%- import "history/queries.sql" as queries -%}
SELECT 'the whole table' AS group, count(*) || ' ' || f.problem AS problem
FROM (
    SELECT CASE WHEN h.history_id IS NULL THEN 'inserted' WHEN {{ key.first_of("t") }} IS NULL THEN 'deleted'
        ELSE 'changed' END || ' without a record' AS problem
    {% filter indent(4) %}{{ queries::faults() }}{% endfilter %}
) f
GROUP BY f.problem ORDER BY f.problem
