coalesce(
    {{ is_virtual }},
    (SELECT format('column %I of %s cannot hold the state %L; correct the entity, '
            'or run: ALTER TYPE %s ADD VALUE %3$L;',
            a.attname, target, state, y.oid::regtype)
     FROM pg_attribute a JOIN pg_type y ON y.oid = a.atttypid AND y.typtype = 'e',
        unnest(ARRAY[{{ values }}]::text[]) state
     WHERE a.attrelid = target AND a.attname = {{ column.literal() }}
       AND NOT EXISTS (SELECT FROM pg_enum e WHERE e.enumtypid = y.oid AND e.enumlabel::text = state)
     LIMIT 1))
