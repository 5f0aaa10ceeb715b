{%- import "shared.sql" as shared -%}
{%- import "unit/stamps.sql" as stamps -%}
{#- Runs of PL/pgSQL that several functions share. A user's expression may name any column, so
    columns win over variables here, and queries reach those through the label `ours`. -#}

{#- For a function that reads or writes other tables. Without row security, hidden rows are an
    error instead of a touch that is lost. -#}
{%- macro settings() -%}
{{ shared::as_owner() }}
{{ shared::by_index() }} SET row_security = off{{ stamps::formats() }}
{%- endmacro -%}

{%- macro declare_touch() -%}
outer_touch text := current_setting('{{ crate::setting::TOUCH }}', true);
    outer_toucher text := current_setting('{{ crate::setting::TOUCHER }}', true);
{%- endmacro -%}

{%- macro begin_touch() -%}
unused := set_config('{{ crate::setting::TOUCH }}', {{ crate::change::touch_of(spec.stamp.column, " + 1") }}, true)
    || set_config('{{ crate::setting::TOUCHER }}', {{ crate::hint::VARIABLE }}, true);
{%- endmacro -%}

{%- macro end_touch() -%}
unused := set_config('{{ crate::setting::TOUCH }}', outer_touch, true) || set_config('{{ crate::setting::TOUCHER }}', outer_toucher, true);
{%- endmacro -%}

{#- A statement that is not part of a touch has visited nothing yet. -#}
{%- macro forget_visits() -%}
{{ stamps::is_foreign_touch() }} AND set_config('{{ crate::setting::VISITED }}', '', true) IS NULL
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
