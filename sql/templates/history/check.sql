SELECT 'the whole table' AS group, count(*) || ' ' || f.problem AS problem
FROM (
    SELECT CASE WHEN h.history_id IS NULL THEN 'inserted' WHEN {{ key.first_of("t") }} IS NULL THEN 'deleted'
        ELSE 'changed' END || ' without a record' AS problem
    {{ Query::Faults(table, history, key, tracked) }}
) f
GROUP BY f.problem ORDER BY f.problem
