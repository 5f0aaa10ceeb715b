{%- import "shared.sql" as shared -%}
{%- import "numbers.sql" as number -%}
{% include "history/table.sql" %}

{% include "history/columns.sql" %}

{% include "history/setup.sql" %}

{% include "history/catch_up.sql" %}

{{ Keys::CreateDefers(names, key) }}

{{ RowSecurity::CreateSees(names) }}

-- Where it takes over from another version, no adoption will follow a change of the table.
SELECT {{ qualified(REALIGN_ROLE) }}()
FROM pg_trigger t WHERE t.tgrelid = {{ table.oid() }} AND t.tgname = '{{ trigger("insert") }}';

{{ Types::RunSetup(names, &table.comparing(key)) }}

{% include "history/record.sql" %}

{{ Types::Finish(names) }}

{% include "history/triggers.sql" %}
