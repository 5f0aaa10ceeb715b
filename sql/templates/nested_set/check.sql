SELECT {{ group.described("f") }} AS group, f.problem
FROM (
    {{ Query::Faults(self, table) }}
) f
ORDER BY {{ group.slots_of("f") }}
