{%- import "shared.sql" as shared -%}
{%- import "unit/require.sql" as require -%}
{%- let fence = names.qualified(FENCE_ROLE) -%}
{%- let realign = names.qualified(REALIGN_ROLE) -%}
{%- let truncating = names.qualified("truncating") -%}
{%- let rekeyed = names.qualified("rekeyed") -%}
{% include "partitioned/setup.sql" %}

{% include "partitioned/fence.sql" %}

{% include "partitioned/moves.sql" %}

{% include "partitioned/realign.sql" %}
