{#- Every statement pays for each function call, setting and expression on its path, so the paths
    of single rows share code through macros rather than calls. -#}
{%- import "shared.sql" as shared -%}
{%- import "catalog/queries.sql" as catalog -%}
{%- import "unit/require.sql" as require -%}
{%- import "unit/keys.sql" as keys -%}
{%- import "unit/setup.sql" as setup -%}
{%- import "unit/shifts.sql" as shifts -%}
{%- import "unit/triggers.sql" as triggers -%}
{%- import "unit/writes.sql" as writes -%}
{%- import "positioned/queries.sql" as lists -%}
{%- import "positioned/steps.sql" as steps -%}
-- Hints carry the state between the triggers: settings that count only with the statement's ID in front.
--   open    that ID for each write under way. An upsert, a writable CTE, a foreign-key action or a
--           user's trigger makes several writes of one statement; only the last to end renumbers.
--   batch   set while those writes have entries in the log
--   step    where the steps of the latest of them start
--   note    the latest note of what a writer meant, which a lone row never needs logged
--   ends    `label=last;` for each list met, to spare a lock and an index probe for each row
--   offer   what `ends` becomes if the row being inserted is stored

{% include "positioned/setup.sql" %}

{{ keys::create_defers() }}

{% include "positioned/read.sql" %}

{% include "unit/lock.sql" %}

{{ writes::create_as_text() }}

{{ shifts::create_functions() }}

{% include "positioned/is_merge.sql" %}

{% include "positioned/settle.sql" %}

{% include "positioned/shift.sql" %}

{% include "positioned/repair.sql" %}

{% include "positioned/before_row.sql" %}

{% include "positioned/after_statement.sql" %}

{% include "positioned/triggers.sql" %}
