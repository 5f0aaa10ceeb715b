{%- import "shared.sql" as shared -%}
{%- import "numbers.sql" as number -%}
-- Hints carry the state between the triggers: settings that count only with the statement's ID.
--   open          that ID for each write under way. An upsert, a writable CTE or a foreign-key action
--                 makes several writes of one statement; only the last to end touches.
--   waiting       set while the table of that name has keys that the earlier ones have found
--   ot1.touch     during a touch, the depth of the triggers that it fires, and its column
--   ot1.toucher   the ID that goes with it
--   ot1.visited   the rows of any table that this statement has touched, which ends a cycle

{% include "cascade_touch/setup.sql" %}

{{ RowSecurity::CreateSees(names) }}

{{ change -}}
{{ Stamps::CreateDangles(spec.stamp, names, parent.table) -}}
{% include "cascade_touch/touch.sql" %}
{%- for source in sources() %}

{% include "cascade_touch/source.sql" %}
{%- endfor %}

{{ Types::Finish(names) }}
