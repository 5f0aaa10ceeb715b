{%- import "shared.sql" as shared -%}
{%- import "numbers.sql" as number -%}
{%- if sparse -%}
-- The parent column is the truth, and the keys follow from it. One node takes keys from the gap that it goes
-- into. After any other statement but a delete, its trees are read, and the keys that are out of order get others.
{%- else -%}
-- The parent column is the truth, and the keys follow from it. One node, or one deleted subtree,
-- shifts the keys behind it. After any other statement, its trees are numbered afresh.
{%- endif %}
--
-- Hints carry the state between the triggers: settings that count only with the statement's ID in front.
--   open    that ID for each write under way. An upsert, a writable CTE, a foreign-key action or a
--           user's trigger makes several writes of one statement; only the last to end renumbers.
--   batch   set while those writes have entries in the log
--   steps   how many writes have
--   note    the first row to be placed: what it asked for, and the keys it was given
--   doubt   its key, if there was no place for it
--   ours    the trigger depth at which the rows written are these functions' own work
{%- if sparse %}
--   room    how the note's descendants and neighbours are to be spaced
--   lifted  set if a delete has promoted children
{%- endif %}
{% if let Some(functions) = functions() %}
{{ Functions::Create(self, functions) }}
{% endif %}
{% include "nested_set/setup.sql" %}

{{ Keys::CreateDefers(names, key) }}

{% include "nested_set/read.sql" %}

{{ Locking::CreateFunctions(self, &first_row(), &is_empty()) }}

{{ Writes::CreateAsText(self) }}

{{ Shifts::CreateFunctions(self) }}

{% include "nested_set/walk.sql" %}

{% include "nested_set/resolve.sql" %}

{% include "nested_set/rebuild.sql" %}

{% if sparse -%}
{{ Spacing::CreateFunctions(self, &RANGE) }}

{% include "nested_set/sparse/allot.sql" %}

{% include "nested_set/sparse/space.sql" %}

{% include "nested_set/sparse/shift.sql" %}
{%- else -%}
{% include "nested_set/shift.sql" %}
{%- endif %}

{% if let Some(max_depth) = max_depth -%}
{% include "nested_set/depth.sql" %}

{% endif -%}
{% include "nested_set/settle.sql" %}

{% include "nested_set/repair.sql" %}

{% include "nested_set/before_row.sql" %}

{% include "nested_set/after_row.sql" %}

{% include "nested_set/after_statement.sql" %}

{{ Helpers::CreateRoutine(self, &table.comparing(columns), &routine()) }}

{{ Types::Finish(names) }}

{% include "nested_set/triggers.sql" %}
