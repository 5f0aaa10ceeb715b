{%- import "shared.sql" as shared -%}
{%- import "unit/require.sql" as require -%}
{%- import "history/queries.sql" as queries -%}
{%- import "history/steps.sql" as steps -%}
-- The recorded columns, as the entity declares them. The history takes its types from the table.
{%- for declaration in self.declarations() %}
--   {{ declaration }}
{%- endfor %}

{% include "history/table.sql" %}

{% include "history/columns.sql" %}

{% include "history/setup.sql" %}

{% include "history/catch_up.sql" %}

{% include "history/record.sql" %}

{% include "history/triggers.sql" %}
