{%- import "unit/require.sql" as require -%}
{{ require::virtual_column(is_read) }}
