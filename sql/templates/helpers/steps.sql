{%- import "shared.sql" as shared -%}
{%- import "numbers.sql" as number -%}
{#- Runs of PL/pgSQL that the routines of lists and trees share. They use what `Declare` declares, and
    `request` and `reply`. -#}

{%- match self -%}

{#- `body` is a block. It has no SET clause, so users' triggers see the session as under plain SQL. -#}
{%- when Self::CreateRoutine(unit, compared, body) -%}
-- The schemas of the extensions whose types the routine compares. Being IMMUTABLE, this runs when that is planned.
CREATE OR REPLACE FUNCTION {{ unit.qualified(SCHEMAS_ROLE) }}() RETURNS name[] IMMUTABLE
{{ shared::as_caller() }}
AS $body$
BEGIN
    RETURN {{ Types::Schemas(compared) }};
END $body$;

-- Does the work of the helpers, with the caller's rights: it locks, reads, places, and replies with the
-- stored rows.
CREATE OR REPLACE FUNCTION {{ unit.qualified(ROUTINE_ROLE) }}(request jsonb, OUT reply jsonb)
LANGUAGE plpgsql
AS $body$
#variable_conflict use_variable
DECLARE
    own_path text;
BEGIN
    IF {{ unit.qualified(SCHEMAS_ROLE) }}() <> '{}' THEN
        own_path := current_setting('search_path');
        PERFORM set_config('search_path',
            pg_catalog.concat_ws(', ', nullif(own_path, ''), string_agg(quote_ident(other), ', ')), true)
        FROM unnest({{ unit.qualified(SCHEMAS_ROLE) }}()) other WHERE other <> ALL (current_schemas(false));
    END IF;
    {{ body }};
    IF own_path IS NOT NULL THEN
        PERFORM set_config('search_path', own_path, true);
    END IF;
END $body$;

{%- when Self::Declare -%}
-- To reserve is to stop once an insert has its locks.
action text := pg_catalog.replace(request ->> 'action', 'reserve', 'insert');
relation text := request ->> 'to';
number bigint := request ->> 'number';
-- For an insert: the values that it was given, and those that are worked out here.
given jsonb := request -> 'values';
placed jsonb := '{}';
-- The locks that the rows call for, and those that were taken.
needed jsonb;
claimed jsonb;
answer bigint;
own_nulls text := current_setting('array_nulls');
-- NULL if the session's formats will do.
own_formats text[] := CASE WHEN NOT ({{ shared::has_exact_formats() }} AND own_nulls = 'on')
    THEN ARRAY[current_setting('datestyle'), current_setting('extra_float_digits')] END;
unused text;

{#- Under `force`, only writes between these two place their rows. The first is part of a DECLARE. -#}
{%- when Self::BeginPlacing(unit) -%}
outer_placing text := {{ unit.names.placement().0.raw() }};
placing text := {{ unit.names.placement().begin() }};

{%- when Self::EndPlacing(unit) -%}
unused := {{ unit.names.placement().0.put("outer_placing") }};

{#- Between these two, a value's text reads back as that value. -#}
{%- when Self::PinFormats -%}
IF own_formats IS NOT NULL THEN
    unused := set_config('datestyle', 'ISO', true) || set_config('extra_float_digits', '3', true)
        || set_config('array_nulls', 'on', true);
END IF;

{%- when Self::UnpinFormats -%}
IF own_formats IS NOT NULL THEN
    unused := set_config('datestyle', own_formats[1], true) || set_config('extra_float_digits', own_formats[2], true)
        || set_config('array_nulls', own_nulls, true);
END IF;

{#- Ends the loop that reads and locks, once what was read under the locks needs just those. -#}
{%- when Self::ExitIfLocked -%}
EXIT WHEN claimed = needed;
IF claimed IS NOT NULL THEN
    -- A row has left meanwhile. To add a lock could break their order, so all are given up.
    RAISE SQLSTATE '{{ number::wrong_locks() }}';
END IF;
claimed := needed;

{#- Delivers the requests that wait in their settings, and sets `answer`. -#}
{%- when Self::Ask(unit, column) -%}
-- Only the owner may write the lock rows. Its triggers do so for whoever may make this write.
unused := set_config('{{ unit.names.setting("answer") }}', '', true);
IF action = 'insert' THEN
    INSERT INTO {{ unit.table }} ({{ column }}) SELECT NULL WHERE false;
ELSIF action IN ('hold', 'remove') THEN
    DELETE FROM {{ unit.table }} WHERE false;
ELSE
    UPDATE {{ unit.table }} SET {{ column }} = NULL WHERE false;
END IF;
answer := nullif(current_setting('{{ unit.names.setting("answer") }}'), '');
IF answer IS NULL THEN
    {{ NotInstalled.raise() }} || pg_catalog.format(
        'the triggers of %s are missing or disabled; run the migration that installs them, or call `sync`',
        {{ unit.table.name.literal() }});
ELSIF {{ shared::paused() }} AND action NOT IN ('lock', 'repair') THEN
    {{ Paused.raise() }} || pg_catalog.format(
        'rows of %s cannot be placed during a pause; call `repair` and `resume` first',
        {{ unit.table.name.literal() }});
END IF;

{#- Fails for the row whose key is in the slots of `row`. `problem` is an expression. -#}
{%- when Self::Refuse(unit, kind, row, problem) -%}
{{ kind.raise() }} || pg_catalog.format('the row of %s with key (%s) %s',
    {{ unit.table.name.literal() }}, {{ unit.key.spelled(row) }}, {{ problem }});

{%- when Self::RefuseGone(unit, row) -%}
{{ Helpers::Refuse(unit, RowGone, row, "'does not exist; it may have been deleted'") }}

{#- Inserts the new row as `t`, and reads `returned` into `targets`. -#}
{%- when Self::Insert(unit, returned, targets) -%}
-- Which columns are left to their defaults differs from call to call.
unused := set_config('array_nulls', 'on', true);
EXECUTE (
    SELECT pg_catalog.format('INSERT INTO %s AS t (%s) VALUES (%s) RETURNING %s',
        $query$ {{ unit.table }} $query$, string_agg(quote_ident(c.key), ', '),
        string_agg(pg_catalog.concat(quote_nullable(c.value), CASE WHEN NOT placed ? c.key
            AND y.oid NOT IN ('text'::regtype, 'record'::regtype) THEN '::' || format_type(y.oid, -1) END), ', '),
        $query$ {{ returned }} $query$)
    FROM jsonb_each_text(given || placed) c, LATERAL (SELECT (request -> 'types' ->> c.key)::oid) y (oid))
INTO {{ targets }};
unused := set_config('array_nulls', own_nulls, true);

{#- Replies with the row whose key is in the slots of `row`, or else with those of the array `rows`. -#}
{%- when Self::Reply(unit, row, rows) -%}
{{ Helpers::PinFormats }}
IF action <> 'reorder' AND has_table_privilege({{ unit.table.label() }}, 'SELECT') THEN
    SELECT jsonb_build_object('rows', ARRAY[ROW(t.*)]::text) INTO reply
    FROM {{ unit.table }} t WHERE ({{ unit.key.of("t") }}) = ({{ unit.key.slots_of(row) }});
ELSE
    -- Planned for the number of rows, and with NULL for each column that the caller may not read.
    EXECUTE (
        SELECT pg_catalog.format('SELECT jsonb_build_object(''rows'', array_agg(ROW(%s) ORDER BY n.step)::text) %s',
            string_agg(c.value, ', ' ORDER BY c.attnum), {{ Helpers::FromRows(unit) }})
        FROM ({{ Helpers::Readable(unit) }}) c)
    INTO reply USING {{ rows }};
END IF;
BEGIN
    unused := cardinality((reply ->> 'rows')::{{ unit.table }}[]);
EXCEPTION WHEN integrity_constraint_violation THEN
    IF NOT request ? 'reports' THEN
        RAISE;
    END IF;
    -- A domain refuses that NULL, or a value from before its check. So the caller gets plain types.
    EXECUTE (
        SELECT pg_catalog.format('SELECT jsonb_build_object(''unfit'', jsonb_build_object(''columns'', %L, ''texts'', '
                'jsonb_agg(ARRAY[%s] ORDER BY n.step)::text)) %s',
            string_agg(pg_catalog.format('(texts ->> %s)::%s AS %I', c.place - 1, base.name, c.attname), ', '),
            string_agg(pg_catalog.format('CASE num_nulls(%s) WHEN 0 THEN pg_catalog.concat(%1$s) END', c.value),
                ', ' ORDER BY c.attnum),
            {{ Helpers::FromRows(unit) }})
        FROM ({{ Helpers::Readable(unit) }}) c, LATERAL (
            WITH RECURSIVE step (oid, brackets, depth) AS (
                SELECT c.atttypid, '', 0
                UNION ALL
                SELECT coalesce(nullif(y.typbasetype, 0), y.typelem),
                    CASE y.typtype WHEN 'd' THEN step.brackets ELSE '[]' END, step.depth + 1
                FROM step JOIN pg_type y USING (oid)
                WHERE y.typtype = 'd' OR y.oid IN (SELECT e.typarray FROM pg_type e WHERE e.oid = y.typelem))
            SELECT format_type(step.oid, -1) || step.brackets FROM step ORDER BY step.depth DESC LIMIT 1) base (name))
    INTO reply USING {{ rows }};
END;
{{ Helpers::UnpinFormats }}
IF reply IS NULL THEN
    {{ Helpers::RefuseGone(unit, row) }}
END IF;
IF action = 'remove' THEN
    DELETE FROM {{ unit.table }} t WHERE ({{ unit.key.of("t") }}) = ({{ unit.key.slots_of(row) }});
END IF;

{#- The table's columns, each with its `value` in row `t` as the caller may read it. -#}
{%- when Self::Readable(unit) -%}
SELECT a.attnum, a.attname, a.atttypid, row_number() OVER (ORDER BY a.attnum) AS place,
    CASE WHEN has_column_privilege(a.attrelid, a.attnum, 'SELECT')
        THEN pg_catalog.format('t.%I', a.attname) ELSE 'NULL' END AS value
FROM pg_attribute a WHERE a.attrelid = {{ unit.table.oid() }} AND a.attnum > 0 AND NOT a.attisdropped

{#- As a constant, the end of an aggregate over the rows `t` whose keys `n` are in the array $1. -#}
{%- when Self::FromRows(unit) -%}
$query$ FROM unnest($1) n JOIN {{ unit.table }} t ON ({{ unit.key.of("t") }}) = ({{ unit.key.slots_of("n") }})
HAVING count(*) > 0 $query$

{#- Takes back a write of several rows that reached only some. -#}
{%- when Self::RequireWritten(unit, count) -%}
GET DIAGNOSTICS answer = ROW_COUNT;
IF answer NOT IN (0, {{ count }}) THEN
    RAISE insufficient_privilege USING MESSAGE = pg_catalog.format(
        'only some of the rows of %s that trade places could be written; a policy or a trigger keeps the others',
        {{ unit.table.name.literal() }});
END IF;

{#- What follows EXCEPTION in the block of one attempt. -#}
{%- when Self::Handlers -%}
WHEN SQLSTATE '{{ number::wrong_locks() }}' THEN
    NULL;
{{ Helpers::Report }}
    EXIT;

{%- when Self::Report -%}
WHEN OTHERS OR query_canceled THEN
    -- As a reply, a failure leaves the caller's transaction usable, and needs no savepoint for that.
    IF (CASE request ->> 'reports' WHEN 'all' THEN true WHEN 'refusals' THEN SQLERRM ~ {{ refusal() }} END)
        IS NOT TRUE
    THEN
        RAISE;
    END IF;
    DECLARE
        detail text;
        hint text;
        its_schema text;
        its_table text;
        its_column text;
        its_constraint text;
    BEGIN
        GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL, hint = PG_EXCEPTION_HINT, its_schema = SCHEMA_NAME,
            its_table = TABLE_NAME, its_column = COLUMN_NAME, its_constraint = CONSTRAINT_NAME;
        reply := jsonb_build_object('failure', jsonb_build_object(
            'code', SQLSTATE, 'message', SQLERRM, 'detail', nullif(detail, ''), 'hint', nullif(hint, ''),
            'schema', nullif(its_schema, ''), 'table', nullif(its_table, ''), 'column', nullif(its_column, ''),
            'constraint', nullif(its_constraint, '')));
    END;

{%- endmatch -%}
