{%- match self -%}

{#- Row `t` has no current version `h`, or one that it does not equal. -#}
{%- when Self::IsUnrecorded(tracked) -%}
h.history_id IS NULL OR h.history_to IS NOT NULL OR {{ tracked.exact.differ_from_mirror("t", "h") }}
{%- for column in tracked.required.iter() %} OR h.{{ column }} IS NULL AND t.{{ column }} IS NOT NULL{% endfor %}

{#- The rows `t` and the current versions `h` that do not agree. -#}
{%- when Self::Faults(table, history, key, tracked) -%}
FROM {{ table }} t
FULL JOIN (SELECT * FROM {{ history }} c WHERE c.history_to IS NULL) h ON ({{ key.of("h") }}) = ({{ key.of("t") }})
WHERE {{ key.first_of("t") }} IS NULL OR {{ Query::IsUnrecorded(tracked) }}

{%- endmatch -%}
