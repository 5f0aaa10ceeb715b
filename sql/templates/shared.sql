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
{{ setting::is_paused() }}
{%- endmacro -%}

{%- macro has_old_snapshot() -%}
current_setting('transaction_isolation') IN ('repeatable read', 'serializable')
{%- endmacro -%}

{#- The text of any value reads back as that value. -#}
{%- macro has_exact_formats() -%}
(current_setting('datestyle') ^@ 'ISO' AND current_setting('extra_float_digits')::integer > 0)
{%- endmacro -%}

{#- For a function that reads or sets hints. -#}
{%- macro declare_statement() -%}
statement_id text := {{ STATEMENT_ID }};
{%- endmacro -%}

{#- Uses `statement_id`. -#}
{%- macro shifting() -%}
{{ shift::is_hinted() }}
{%- endmacro -%}

{#- For a function that evaluates a user's expression. These are what both ORMs' sessions have. -#}
{%- macro standard_formats() -%}
SET timezone = 'UTC' SET datestyle = 'ISO, MDY' SET intervalstyle = postgres
SET extra_float_digits = 2 SET bytea_output = hex
SET array_nulls = on SET quote_all_identifiers = off SET transform_null_equals = off
{%- endmacro -%}

{#- One more of them. Setting it reads a file, so a function that writes pass through does that only in a
    session that has another value, between `pin_zones` and `unpin_zones`. Both use `own_zones`. -#}
{%- macro standard_zones() %} SET timezone_abbreviations = 'Default'{% endmacro -%}

{%- macro declare_zones() -%}
own_zones text := nullif(current_setting('timezone_abbreviations'), 'Default');
{%- endmacro -%}

{%- macro pin_zones() -%}
IF own_zones IS NOT NULL THEN
    PERFORM set_config('timezone_abbreviations', 'Default', true);
END IF;
{%- endmacro -%}

{%- macro unpin_zones() -%}
IF own_zones IS NOT NULL THEN
    PERFORM set_config('timezone_abbreviations', own_zones, true);
END IF;
{%- endmacro -%}

{#- This transaction wrote the row that it sees with this `xmin`, which is widened from 32 bits. -#}
{%- macro is_own(xmin) -%}
(SELECT pg_xact_status((x.id + ({{ xmin }}::text::bigint - x.id)::bit(32)::integer)::text::xid8) = 'in progress'
    FROM (SELECT pg_current_xact_id()::text::bigint) x (id))
{%- endmacro -%}

{#- Sets this column of NEW to the body of the call: `NEW."a" := value;`. -#}
{%- macro assign(assigned) -%}
{{ assigned.before_value() }}{{ caller() }}{{ assigned.after_value() }}
{%- endmacro -%}
