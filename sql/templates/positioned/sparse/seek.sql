{#- For the routine of a sparse list. -#}

{%- match self -%}

{#- Sets `target` to the position that comes after `offset` others, among those in the list of `arrival` that pass the
    test. The row that is to be placed does not count. -#}
{%- when Self::Nth(unit, test, is_downwards, offset) -%}
{%- for pattern in unit.patterns -%}
{% if loop.first %}IF{% else %}ELSIF{% endif %} {{ pattern.describes("arrival") }} THEN
    SELECT t.{{ unit.position }} INTO target FROM {{ unit.table }} t
    WHERE {{ pattern.finds("t", "arrival") }} AND t.{{ unit.position }} {{ test }} AND {{ unit.is_other("t", "named") }}
    ORDER BY {{ unit.in_order("t", **is_downwards) }} OFFSET {{ offset }} LIMIT 1;
{% endfor -%}
END IF;

{%- endmatch -%}
