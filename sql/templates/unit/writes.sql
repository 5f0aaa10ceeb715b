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

{#- The batch under way, or a new one. The clock only grows, which keeps new log entries away
    from the dead ones in the index. -#}
{%- macro batch() -%}
coalesce(nullif({{ self.get("batch") }}, '')::bigint, (date_part('epoch', clock_timestamp()) * 1e6)::bigint)
{%- endmacro -%}

{#- Ends this write, and gives what is left of `open`. -#}
{%- macro other_writes() -%}
set_config({{ self.setting("open") }}, substr({{ self.get("open") }}, 2), true)
{%- endmacro -%}

{#- No other write is under way or in the log. Uses `others`. -#}
{%- macro alone() -%}
concat(others, {{ self.get("batch") }}) = ''
{%- endmacro -%}

{#- A helper's request travels on a write of no rows. -#}
{%- macro answer_request() -%}
IF current_setting('{{ names.setting("request") }}', true) <> '' THEN
    PERFORM {{ self.object("serve") }}();
END IF;
{%- endmacro -%}

{%- macro end_entries() -%}
IF FOUND THEN
    unused := set_config({{ self.setting("batch") }}, batch::text, true);
END IF;
{%- endmacro -%}

{#- The last write to end settles for all. Uses `others`. -#}
{%- macro settle_if_last() -%}
IF others = '' AND concat({{ self.get("batch") }}, {{ self.get("note") }}) <> '' THEN
    PERFORM {{ self.object("settle") }}({{ shared::paused() }});
END IF;
{%- endmacro -%}
