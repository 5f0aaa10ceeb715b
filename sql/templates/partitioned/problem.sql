coalesce(
    {{ Types::Incomparable(names, table, &key.names()) }},
    {{ Require::NotAKey(key) }},
    {{ Require::ForeignPartition(table) }})
