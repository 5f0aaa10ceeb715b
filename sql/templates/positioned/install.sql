{%- import "shared.sql" as shared -%}
{%- import "numbers.sql" as number -%}
{%- if sparse -%}
{% include "positioned/sparse/install.sql" %}
{%- else -%}
{% include "positioned/dense.sql" %}
{%- endif -%}
