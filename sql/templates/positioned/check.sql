SELECT {{ unit.group.described("f") }} AS group, f.problem
FROM (
    {{ Query::Faults(unit, table) }}
) f
ORDER BY {{ unit.group.slots_of("f") }}
