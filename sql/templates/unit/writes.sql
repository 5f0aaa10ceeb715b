{%- import "shared.sql" as shared -%}
{#- How a unit with an invariant follows the writes of one statement, and settles after the last. -#}

{#- Locks the group in the variable that `noun` names. Rewriting an existing lock row is the
    cheapest way; `lock` handles the rest. -#}
{%- macro lock() -%}
UPDATE {{ locks }} l SET holder = pg_current_xact_id()
WHERE {% if lock_per_group %}{{ group.same_slots("l", noun) }} AND {% endif %}l.holder <> pg_current_xact_id();
IF NOT FOUND OR row_security_active({{ table.constant() }}) THEN
    unused := {{ self.object("lock") }}({{ noun }});
END IF;
{%- endmacro -%}

{#- A note holds a row's key and group, which not every session's formats would bring back. -#}
{%- macro create_as_text() -%}
CREATE OR REPLACE FUNCTION {{ self.object("as_text") }}(note {{ log }}) RETURNS text STABLE
{{ shared::as_caller() }} SET datestyle = ISO SET extra_float_digits = 2
AS $body$
BEGIN
    RETURN note;
END $body$;
{%- endmacro -%}

{#- The batch under way, or a new one. The clock only grows, which keeps new log entries away
    from the dead ones in the index. -#}
{%- macro batch() -%}
coalesce(nullif({{ self.get("batch") }}, '')::bigint, (date_part('epoch', clock_timestamp()) * 1e6)::bigint)
{%- endmacro -%}

{#- Ends this write, and declares whether `others` are under way. -#}
{%- macro declare_others() -%}
others boolean := {{ names.open_writes().end() }};
{%- endmacro -%}

{#- No other write is under way or in the log. Uses `others`. -#}
{%- macro alone() -%}
(others OR {{ self.get("batch") }} <> '') IS NOT TRUE
{%- endmacro -%}

{%- macro is_requested() -%}
current_setting('{{ names.setting("request") }}', true) ~ '^({{ crate::setting::REPAIR_REQUEST }}|[[][]{])'
{%- endmacro -%}

{#- A helper's request travels on a write of no rows. -#}
{%- macro answer_request() -%}
IF {{ is_requested() }} THEN
    PERFORM {{ self.object("serve") }}();
END IF;
{%- endmacro -%}

{%- macro end_entries() -%}
IF FOUND THEN
    unused := {{ self.set("batch", "batch::text") }};
END IF;
{%- endmacro -%}

{#- The last write to end settles for all. Uses `others`. -#}
{%- macro settle_if_last() -%}
IF others IS NOT TRUE AND concat({{ self.get("batch") }}, {{ self.get("note") }}) <> '' THEN
    PERFORM {{ self.object("settle") }}({{ shared::paused() }});
END IF;
{%- endmacro -%}
