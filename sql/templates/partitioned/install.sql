{%- import "numbers.sql" as number -%}
{%- import "shared.sql" as shared -%}
{%- let fence = names.qualified(FENCE_ROLE) -%}
{%- let realign = names.qualified(REALIGN_ROLE) -%}
{%- let early_fence = trigger(FENCE_ROLE) -%}
{%- let late_fence = trigger(LATE_FENCE_ROLE) -%}
{%- let passes = names.qualified("passes") -%}
{%- let rekeyed = names.qualified("rekeyed") -%}
{% include "partitioned/setup.sql" %}

{% include "partitioned/fence.sql" %}

{% include "partitioned/moves.sql" %}

{% include "partitioned/realign.sql" %}

{{ Types::Finish(names) }}
