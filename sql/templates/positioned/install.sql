{%- import "shared.sql" as shared -%}
{%- import "catalog/queries.sql" as catalog -%}
{%- import "positioned/queries.sql" as lists -%}
{% include "positioned/setup.sql" %}

{% include "positioned/read.sql" %}

{% include "positioned/lock.sql" %}

{% include "positioned/settle.sql" %}

{% include "positioned/shift.sql" %}

{% include "positioned/repair.sql" %}

{% include "positioned/before_statement.sql" %}

{% include "positioned/before_row.sql" %}

{% include "positioned/after_statement.sql" %}

{% include "positioned/triggers.sql" %}
