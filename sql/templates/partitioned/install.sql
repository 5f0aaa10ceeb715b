{%- import "shared.sql" as shared -%}
{%- import "catalog/queries.sql" as catalog -%}
{%- import "unit/require.sql" as require -%}
{%- let fence = names.qualified(FENCE_ROLE) -%}
{%- let realign = names.qualified(REALIGN_ROLE) -%}
{%- let early_fence = self.trigger(FENCE_ROLE) -%}
{%- let late_fence = self.trigger(format!("late_{FENCE_ROLE}").as_str()) -%}
{%- let passes = names.qualified("passes") -%}
{%- let rekeyed = names.qualified("rekeyed") -%}
{% include "partitioned/setup.sql" %}

{% include "partitioned/fence.sql" %}

{% include "partitioned/moves.sql" %}

{% include "partitioned/realign.sql" %}
