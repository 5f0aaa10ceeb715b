{#- The statements that a Rust helper sends. Subqueries with OFFSET, and CASE, fix the order of their steps. -#}

{%- match self -%}

{#- One row with `result`, which is `expression` over the columns `given`, under settings in which every value's
    text reads back as that value in any session. -#}
{%- when Self::Exactly(given, expression) -%}
SELECT CASE WHEN set_config('datestyle', own_dates, true) || set_config('intervalstyle', own_intervals, true)
    || set_config('extra_float_digits', own_digits, true) <> '' THEN result END AS result
FROM (
    SELECT own_dates, own_intervals, own_digits, CASE WHEN set_config('datestyle', 'ISO', true)
        || set_config('intervalstyle', 'iso_8601', true) || set_config('extra_float_digits', '3', true) <> ''
        THEN {{ expression }} END AS result
    FROM (SELECT current_setting('datestyle') AS own_dates, current_setting('intervalstyle') AS own_intervals,
        current_setting('extra_float_digits') AS own_digits{% for it in given %}, {{ it }}{% endfor %} OFFSET 0) given
    OFFSET 0) written

{#- One row with `reply`. A statement that named the routine would fail where an earlier release has installed the
    triggers, and take the caller's transaction with it. `query_to_xml` runs a query that is only text; given no
    rows, it needs no XML support. -#}
{%- when Self::Call(table, names, request) -%}
SELECT CASE WHEN has_function_privilege(to_regproc(routine), 'EXECUTE') IS NOT TRUE
    THEN jsonb_build_object('unserved', jsonb_build_object('request', result::text, 'schema',
        CASE WHEN to_regclass(pg_catalog.format('%I.{{ names.object("log") }}', schema)) IS NOT NULL THEN schema END))
    WHEN query_to_xml(pg_catalog.format('SELECT WHERE set_config(''{{ REPLY }}'', %s(%L)::text, true) IS NULL',
        routine, result), false, false, '') IS NOT NULL
    THEN current_setting('{{ REPLY }}')::jsonb END AS reply
FROM (
    SELECT result, schema, pg_catalog.format('%I.{{ names.object(ROUTINE_ROLE) }}', schema) AS routine
    FROM (
        SELECT result,
            (pg_identify_object_as_address('pg_class'::regclass, {{ table.regclass() }}, 0)).object_names[1] AS schema
        FROM ({{ request }}) request OFFSET 0) located) found

{#- A FROM clause with the rows of a reply, under their table's name. If it has none, there is one row of NULLs, and
    only then is the column `STATUS` not NULL. -#}
{%- when Self::Unpack(table, reply) -%}
FROM (
    SELECT CASE WHEN NOT reply ? 'rows' THEN reply::text END AS {{ STATUS }},
        CASE WHEN set_config('array_nulls', own_nulls, true) || set_config('{{ REPLY }}', '', true) <> ''
            THEN stored END AS orm_triggers_rows
    FROM (
        SELECT reply, own_nulls, CASE WHEN set_config('array_nulls', 'on', true) <> ''
            THEN (reply ->> 'rows')::{{ table.quoted() }}[] END AS stored
        FROM (SELECT reply, current_setting('array_nulls') AS own_nulls FROM ({{ reply }} OFFSET 0) r OFFSET 0) r
        OFFSET 0) r
    OFFSET 0) orm_triggers_reply
LEFT JOIN LATERAL unnest(orm_triggers_rows) {{ self::identifier(table.name) }} ON true

{#- Runs the block `body` as a routine would, and leaves its reply in `setting`. -#}
{%- when Self::Block(body, request, setting) -%}
DO $body$
#variable_conflict use_variable
DECLARE
    request jsonb := {{ self::literal(request) }};
    reply jsonb;
BEGIN
    {{ body }};
    PERFORM set_config('{{ setting }}', reply::text, true);
END $body$

{#- A body for that, which runs the request's `statement`. It replies with the number of rows, and with their
    values if `reads` asks for them. -#}
{%- when Self::Shield -%}
DECLARE
    own_security text := current_setting('row_security');
    own_nulls text := current_setting('array_nulls');
    item record;
    texts jsonb[] := '{}';
    affected bigint;
BEGIN
    PERFORM set_config('array_nulls', 'on', true);
    PERFORM set_config('row_security', 'off', true) WHERE request ->> 'reads' = 'all_rows';
    IF request ->> 'reads' IS NULL THEN
        EXECUTE request ->> 'statement';
        GET DIAGNOSTICS affected = ROW_COUNT;
    ELSE
        FOR item IN EXECUTE request ->> 'statement' LOOP
            texts := texts || to_jsonb(ARRAY(SELECT c.value FROM json_each_text(to_json(item)) c));
        END LOOP;
    END IF;
    PERFORM set_config('row_security', own_security, true), set_config('array_nulls', own_nulls, true);
    reply := jsonb_build_object('done', jsonb_build_object('count', affected, 'texts', texts));
EXCEPTION
    {{ Helpers::Report }}
END

{#- Fails just as the statement did whose failure this is. -#}
{%- when Self::Raise(failure) -%}
DO $body$ BEGIN RAISE USING ERRCODE = {{ self::literal(failure.code) }}, MESSAGE = {{ self::literal(failure.message) }}
{%- for (option, value) in failure.particulars() %}, {{ option }} = {{ self::literal(value) }}{% endfor %}; END $body$

{%- endmatch -%}
