{%- import "shared.sql" as shared -%}
{%- import "numbers.sql" as number -%}
{#- How a unit with an invariant follows the writes of one statement, and settles after the last. -#}

{%- match self -%}

{#- Locks the group in the variable that `noun` names. Rewriting an existing lock row is the cheapest way;
    `lock` handles the rest. Uses `unused`. -#}
{%- when Self::Lock(unit) -%}
UPDATE {{ unit.locks }} l SET holder = pg_current_xact_id()
WHERE {% if unit.lock_per_group %}{{ unit.group.same_slots("l", unit.noun) }}
  AND {% endif %}l.holder <> pg_current_xact_id();
IF NOT FOUND THEN
    -- A helper, or an earlier statement, may have taken it.
    PERFORM FROM {{ unit.locks }} l
    WHERE {% if unit.lock_per_group %}{{ unit.group.same_slots("l", unit.noun) }}
      AND {% endif %}l.holder = pg_current_xact_id() AND age(l.xmin) <= 0;
END IF;
IF NOT FOUND OR row_security_active({{ unit.table.constant() }}) THEN
    unused := {{ unit.qualified("lock") }}({{ unit.noun }});
END IF;

{#- A note holds a row's key and group, which not every session's formats would bring back. -#}
{%- when Self::CreateAsText(unit) -%}
CREATE OR REPLACE FUNCTION {{ unit.qualified("as_text") }}(note {{ unit.log }}) RETURNS text STABLE
{{ shared::as_owner() }} SET datestyle = ISO SET extra_float_digits = 2
AS $body$
BEGIN
    RETURN note;
END $body$;

{#- Sets the hint `note` to this row of the log's type. Most sessions need no call for that. Uses `unused`
    and `statement_id`. -#}
{%- when Self::WriteNote(unit, row) -%}
unused := {{ unit.hint("note").set(unit.as_text(row)) }};

{#- The batch under way, or a new one. The clock only grows, which keeps new log entries away from the dead
    ones in the index. Uses `statement_id`. -#}
{%- when Self::Batch(unit) -%}
coalesce(nullif({{ unit.hint("batch").get() }}, '')::bigint,
    (date_part('epoch', clock_timestamp()) * {{ number::microseconds_per_second() }})::bigint)

{#- Ends this write, and declares whether `others` are under way. -#}
{%- when Self::DeclareOthers(unit) -%}
others boolean := {{ unit.names.open_writes().end() }};

{#- No other write is under way or in the log. Uses `others` and `statement_id`. -#}
{%- when Self::Alone(unit) -%}
(others OR {{ unit.hint("batch").get() }} <> '') IS NOT TRUE

{%- when Self::IsRequested(unit) -%}
current_setting('{{ unit.names.setting("request") }}', true) ~ '^({{ REPAIR_REQUEST }}|[[][]{])'

{#- A helper's request travels on a write of no rows. -#}
{%- when Self::AnswerRequest(unit) -%}
IF {{ Writes::IsRequested(unit) }} THEN
    PERFORM {{ unit.qualified("serve") }}();
END IF;

{#- Uses `unused`, `batch` and `statement_id`. -#}
{%- when Self::EndEntries(unit) -%}
IF FOUND THEN
    unused := {{ unit.hint("batch").set("batch::text") }};
END IF;

{#- The last write to end settles for all. Uses `others` and `statement_id`. -#}
{%- when Self::SettleIfLast(unit) -%}
IF others IS NOT TRUE AND concat({{ unit.hint("batch").get() }}, {{ unit.hint("note").get() }}) <> '' THEN
    PERFORM {{ unit.qualified("settle") }}({{ shared::paused() }});
END IF;

{%- endmatch -%}
