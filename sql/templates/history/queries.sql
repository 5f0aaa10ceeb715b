{#- Row `t` has no current version `h`, or one that it does not equal. -#}
{%- macro is_unrecorded() -%}
h.history_id IS NULL OR h.history_to IS NOT NULL OR {{ tracked.exact.differ_from_mirror("t", "h") }}
{%- for column in tracked.required.iter() %} OR h.{{ column }} IS NULL AND t.{{ column }} IS NOT NULL{% endfor %}
{%- endmacro -%}

{#- The rows `t` and the current versions `h` that do not agree. -#}
{%- macro faults() -%}
FROM {{ table }} t
FULL JOIN (SELECT * FROM {{ history }} c WHERE c.history_to IS NULL) h ON ({{ key.of("h") }}) = ({{ key.of("t") }})
WHERE {{ key.first_of("t") }} IS NULL OR {{ is_unrecorded() }}
{%- endmacro -%}
