{%- import "shared.sql" as shared -%}
{#- Runs of PL/pgSQL that several functions share. A user's expression may name any column, so
    columns win over variables here, and queries reach those through the label `ours`. -#}

{%- match self -%}

{#- For a function that reads or writes other tables. Without row security, hidden rows are an error instead
    of a touch that is lost. -#}
{%- when Self::Settings(unit) -%}
{{ shared::as_owner() }}
{{ shared::by_index() }} SET row_security = off{{ Stamps::Formats(unit.spec.stamp) }}

{%- when Self::DeclareTouch -%}
outer_touch text := current_setting('ot1.touch', true);
    outer_toucher text := current_setting('ot1.toucher', true);

{#- Uses `unused` and `statement_id`. -#}
{%- when Self::BeginTouch(unit) -%}
unused := set_config('ot1.touch', {{ change::touch_of(unit.spec.stamp.column, " + 1") }}, true)
    || set_config('ot1.toucher', statement_id, true);

{#- Uses `unused`, `outer_touch` and `outer_toucher`. -#}
{%- when Self::EndTouch -%}
unused := set_config('ot1.touch', outer_touch, true) || set_config('ot1.toucher', outer_toucher, true);

{#- A statement that is not part of a touch has visited nothing yet. -#}
{%- when Self::ForgetVisits -%}
{{ Stamps::IsForeignTouch }} AND set_config('ot1.visited', '', true) IS NULL

{#- The keys of the parents of `rows`, which are rows of `source`. -#}
{%- when Self::ParentKeys(unit, source, rows) -%}
{%- if let Some(link) = unit.link -%}
{%- if source.is_link -%}
SELECT DISTINCT {{ unit.referring.mirrored("r") }} FROM {{ rows }} r WHERE ({{ link.referring.of("r") }}) IS NOT NULL
{%- else -%}
SELECT DISTINCT {{ unit.referring.mirrored("l") }}
FROM (SELECT DISTINCT {{ link.referenced.aliased("r") }} FROM {{ rows }} r) c
JOIN {{ link.related.table }} l ON ({{ link.referring.of("l") }}) = ({{ link.referenced.slots_of("c") }})
{%- endif -%}
{%- else -%}
SELECT DISTINCT {{ unit.referring.mirrored("r") }} FROM {{ rows }} r
{%- endif -%}

{%- endmatch -%}
