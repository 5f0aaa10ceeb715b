{%- import "shared.sql" as shared -%}
{%- import "unit/keys.sql" as keys -%}
{%- import "unit/require.sql" as require -%}
{%- import "history/queries.sql" as queries -%}
{%- import "history/steps.sql" as steps -%}
{%- import "history/deferrable.sql" as deferrable -%}
{% include "history/table.sql" %}

{% include "history/columns.sql" %}

{% include "history/setup.sql" %}

{% include "history/catch_up.sql" %}

{{ keys::create_defers() }}

-- Where it takes over from another version, no adoption will follow a change of the table.
SELECT {{ self.object(crate::names::REALIGN_ROLE) }}()
FROM pg_trigger t WHERE t.tgrelid = {{ table.oid() }} AND t.tgname = '{{ self.trigger("insert") }}';

SELECT {{ self.object("setup") }}();

{% include "history/record.sql" %}

{% include "history/triggers.sql" %}
