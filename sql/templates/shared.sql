{#- Fragments that every feature uses. -#}

{#- Upkeep runs as the table's owner, whoever wrote the row. -#}
{%- macro as_owner() -%}
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, ${schema}, pg_temp
{%- endmacro -%}

{#- For a function that only others of the unit call, and that lends no rights if someone else does. -#}
{%- macro as_caller() -%}
LANGUAGE plpgsql SET search_path = pg_catalog, ${schema}, pg_temp
{%- endmacro -%}

{#- PL/pgSQL keeps a plan for the whole session, so one made while a table was small must still
    suit it when it is large. A forbidden scan inflates costs, which would set off the JIT. -#}
{%- macro by_index() -%}
SET enable_seqscan = off SET jit = off
{%- endmacro -%}

{%- macro paused() -%}
{{ crate::setting::is_paused() }}
{%- endmacro -%}

{%- macro has_old_snapshot() -%}
current_setting('transaction_isolation') IN ('repeatable read', 'serializable')
{%- endmacro -%}

{#- The setting holds a trigger depth, so a write that a user's trigger makes in the middle of
    a shift is not mistaken for part of it. -#}
{%- macro shifting() -%}
current_setting('{{ crate::setting::SHIFT }}', true) = pg_trigger_depth()::text
{%- endmacro -%}

{%- macro declare_shift() -%}
outer_shift text := current_setting('{{ crate::setting::SHIFT }}', true);
{%- endmacro -%}

{#- An assignment skips the executor, which PERFORM would start: hence `unused :=`. -#}
{%- macro begin_shift() -%}
unused := set_config('{{ crate::setting::SHIFT }}', (pg_trigger_depth() + 1)::text, true);
{%- endmacro -%}

{%- macro end_shift() -%}
unused := set_config('{{ crate::setting::SHIFT }}', outer_shift, true);
{%- endmacro -%}

{#- Opens a RAISE; the caller goes on with `|| 'the message';`. -#}
{%- macro raise(error) -%}
RAISE USING ERRCODE = '{{ error.sqlstate() }}', MESSAGE = '{{ error.prefix() }}'
{%- endmacro -%}
