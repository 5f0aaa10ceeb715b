coalesce(
    {{ Require::Generated(read) }},
    (SELECT format('column %I of %s cannot hold a version, since it is no integer; '
            'run: ALTER TABLE %2$s ALTER COLUMN %1$I TYPE bigint USING %1$I::text::bigint;', a.attname, target)
     FROM pg_attribute a
     WHERE a.attrelid = target AND a.attname = {{ column.literal() }}
       AND NOT {{ Types::IsAmong("int2,int4,int8") }}))
