{%- import "shared.sql" as shared -%}
{#- Runs of PL/pgSQL that several functions share. A user's expression may name any column, so
    columns win over variables here, and queries reach those through the label `ours`. -#}

{#- For a function that reads or writes other tables. Without row security, hidden rows are an
    error instead of a touch that is lost. -#}
{%- macro settings() -%}
{{ shared::as_owner() }}
{{ shared::by_index() }} SET row_security = off
{%- endmacro -%}

{%- macro declare_touch() -%}
outer_touch text := {{ crate::change::touch() }};
{%- endmacro -%}

{%- macro begin_touch() -%}
unused := set_config('{{ crate::setting::TOUCH }}', {{ crate::change::touch_of(spec.stamp.column, " + 1") }}, true);
{%- endmacro -%}

{%- macro end_touch() -%}
unused := set_config('{{ crate::setting::TOUCH }}', outer_touch, true);
{%- endmacro -%}

{#- A statement that is not part of a touch has visited nothing yet. -#}
{%- macro forget_visits() -%}
concat({{ crate::change::touch() }}) = '' AND set_config('{{ crate::setting::VISITED }}', '', true) IS NULL
{%- endmacro -%}

{#- The keys of the parents of `rows`, which are rows of `source`. -#}
{%- macro parent_keys(source, rows) -%}
{%- if let Some(link) = link -%}
{%- if source.is_link -%}
SELECT DISTINCT {{ referring.mirrored("r") }} FROM {{ rows }} r WHERE ({{ link.referring.of("r") }}) IS NOT NULL
{%- else -%}
SELECT DISTINCT {{ referring.mirrored("l") }}
FROM (SELECT DISTINCT {{ link.referenced.aliased("r") }} FROM {{ rows }} r) c
JOIN {{ link.related.table }} l ON ({{ link.referring.of("l") }}) = ({{ link.referenced.slots_of("c") }})
{%- endif -%}
{%- else -%}
SELECT DISTINCT {{ referring.mirrored("r") }} FROM {{ rows }} r
{%- endif -%}
{%- endmacro -%}
