SELECT {{ unit.group.described("f") }} AS group, f.problem
FROM (
    {{ unit.faults(table, false) }}
) f
ORDER BY {{ unit.group.slots_of("f") }}
