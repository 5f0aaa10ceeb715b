coalesce(
    (SELECT format('the history of %s needs the name %I for itself; rename that column, or exclude it',
            target, n.name)
     FROM unnest({{ tracked.recorded.names() }}) n (name)
     WHERE n.name = ANY ({{ own_columns() }}) LIMIT 1),
    {{ Require::VirtualAmong(tracked.recorded) }},
    {{ Types::Incomparable(names, table, &key.names()) }},
    {{ Require::NotAKey(key) }},
    {{ RowSecurity::Problem(READS) }})
