{%- import "unit/require.sql" as require -%}
{{ require::virtual_column(table, is_read) }}
