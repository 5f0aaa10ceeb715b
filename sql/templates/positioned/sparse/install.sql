-- Positions only give the order. A row takes the one that it asks for, or one in the gap before its holder.
-- Only where there is no gap do other rows move.
--
-- Hints carry the state between the triggers: settings that count only with the statement's ID in front.
--   open    that ID for each write under way. An upsert, a writable CTE, a foreign-key action or a
--           user's trigger makes several writes of one statement; only the last to end settles.
--   batch   set while those writes have entries in the log
--   step    where the steps of the latest of them start
--   note    the first row to be placed: what it `wanted`, the `position` that it got, and in `sign` whether
--           it was to be inserted. It is `appended` for a plain append, `crowded` if others have yet to
--           make room, and `tight` if they soon would.
{% if let Some(functions) = functions() %}
{{ Functions::Create(self, functions) }}
{% endif %}
{% include "positioned/setup.sql" %}

{{ Keys::CreateDefers(names, key) }}

{{ Spacing::CreateFunctions(self, &RANGE) }}

{% include "positioned/unasked.sql" %}

{% include "positioned/sparse/read.sql" %}

{{ Locking::CreateFunctions(self, &first_row(), &is_empty()) }}

{{ Writes::CreateAsText(self) }}

{{ Shifts::CreateFunctions(self) }}

{% include "positioned/sparse/respace.sql" %}

{% include "positioned/sparse/settle.sql" %}

{% include "positioned/repair.sql" %}

{% include "positioned/sparse/before_row.sql" %}

{% include "positioned/sparse/after_statement.sql" %}

{{ Helpers::CreateRoutine(self, &table.comparing(columns), &routine()) }}

{{ Types::Finish(names) }}

{% include "positioned/sparse/triggers.sql" %}
