{#- Every statement pays for each function call, setting and expression on its path, so the paths
    of single rows share code through macros rather than calls. -#}
-- Hints carry the state between the triggers: settings that count only with the statement's ID in front.
--   open    that ID for each write under way. An upsert, a writable CTE, a foreign-key action or a
--           user's trigger makes several writes of one statement; only the last to end renumbers.
--   batch   set while those writes have entries in the log
--   step    where the steps of the latest of them start
--   note    the latest note of what a writer meant, which a lone row never needs logged
--   ends    `label=last;` for each list met, to spare a lock and an index probe for each row
--   offer   what `ends` becomes if the row being inserted is stored
{% if let Some(functions) = functions() %}
{{ Functions::Create(self, functions) }}
{% endif %}
{% include "positioned/setup.sql" %}

{{ Keys::CreateDefers(names, key) }}

{% include "positioned/read.sql" %}

{{ Locking::CreateFunctions(self, &first_row(), &is_empty()) }}

{{ Writes::CreateAsText(self) }}

{{ Shifts::CreateFunctions(self) }}

{% include "positioned/is_merge.sql" %}

{% include "positioned/settle.sql" %}

{% include "positioned/shift.sql" %}

{% include "positioned/repair.sql" %}

{% include "positioned/before_row.sql" %}

{% include "positioned/after_statement.sql" %}

{{ Helpers::CreateRoutine(self, &table.comparing(columns), &routine()) }}

{{ Types::Finish(names) }}

{% include "positioned/triggers.sql" %}
