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

{#- For a function that reads or sets hints. -#}
{%- macro declare_statement() -%}
statement_id text := {{ STATEMENT_ID }};
{%- endmacro -%}

{#- Uses `statement_id`. -#}
{%- macro shifting() -%}
{{ shift::is_hinted() }}
{%- endmacro -%}

{#- For a function that evaluates a user's expression. These are what both ORMs' sessions have. The
    abbreviations are read from a file at each call, so only an expression that may need them pays. -#}
{%- macro standard_formats(expression) -%}
SET timezone = 'UTC' SET datestyle = 'ISO, MDY' SET intervalstyle = postgres
SET extra_float_digits = 2 SET bytea_output = hex
SET array_nulls = on SET quote_all_identifiers = off SET transform_null_equals = off
{%- if expression.may_abbreviate_a_zone() %} SET timezone_abbreviations = 'Default'{% endif %}
{%- endmacro -%}

{#- This transaction wrote the row that it sees with this `xmin`, which is widened from 32 bits. -#}
{%- macro is_own(xmin) -%}
(SELECT pg_xact_status((own + ({{ xmin }}::text::bigint - own)::bit(32)::integer)::text::xid8) = 'in progress'
    FROM (SELECT pg_current_xact_id()::text::bigint) x (own))
{%- endmacro -%}

{#- Sets this column of NEW to the body of the call: `NEW."a" := value;`. -#}
{%- macro assign(assigned) -%}
{{ assigned.before_value() }}{{ caller() }}{{ assigned.after_value() }}
{%- endmacro -%}
