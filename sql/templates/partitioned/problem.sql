coalesce(
    {{ Require::Incomparable(&key.names()) }},
    {{ Require::NotAKey(key) }},
    {{ Require::ForeignPartition(table) }})
