-- Locks some lists, in the order given, and renumbers each in its present order: ties by key, and rows
-- without a position last. Returns the number of rows written.
CREATE OR REPLACE FUNCTION {{ qualified("renumber") }}(lists {{ locks }}[]) RETURNS bigint
{{ shared::as_owner() }}
{{ shared::by_index() }}
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    {{ Shifts::Declare }}
    planned bigint;
    done bigint;
    unused text;
BEGIN
    {{ Locking::LockAll(self, "lists") }}
{%- if sparse %}
    -- A delete does not wait for the list.
    PERFORM FROM unnest(lists) l, LATERAL (
        SELECT FROM {{ table }} t WHERE {{ group.alike("t", "l") }} FOR NO KEY UPDATE) held;
{%- endif %}
    {{ Shifts::Begin(self) }}
    WITH change AS MATERIALIZED (
        SELECT n.* FROM unnest(lists) l, LATERAL (
            SELECT {{ group.aliased("t") }}, {{ key.aliased("t") }}, t.{{ position }} AS position,
                CASE WHEN NOT {{ skipped("t") }} THEN
{%- if sparse %} {{ qualified("origin") }}()
                    + {{ Spacing::Between(self, &origin(), &edge(), "count(*) OVER ()") }} *
{%- else %} {{ start - 1 }} +{% endif %} row_number() OVER (
                    PARTITION BY {{ skipped("t") }} ORDER BY t.{{ position }}, {{ key.of("t") }}) END AS target
            FROM {{ table }} t WHERE {{ group.alike("t", "l") }}) n
        WHERE n.target IS DISTINCT FROM n.position
    ), written AS (
        UPDATE {{ table }} t SET {{ position }} = c.target
        FROM change c WHERE {{ key.looked_up("t", "c") }} AND {{ is_as_read("t", "c") }}
        RETURNING t.{{ position }} IS NOT DISTINCT FROM c.target AS landed
    )
    SELECT (SELECT count(*) FROM change), (SELECT count(*) FROM written w WHERE w.landed) INTO planned, done;
    {{ Shifts::End(self) }}
    IF done <> planned THEN
        {{ ShiftBlocked.raise() }} || {{ Shifts::BlockedMessage(table) }};
    END IF;
    RETURN done;
END $body$;

-- Does that for every damaged list.
CREATE OR REPLACE FUNCTION {{ qualified("repair") }}() RETURNS bigint
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    damaged {{ locks }}[];
    written bigint;
BEGIN
    IF {{ names.open_writes().any() }} THEN
        RAISE object_in_use USING MESSAGE = format(
            'cannot repair %s while a statement is writing to it; repair afterwards', {{ table.label() }});
    END IF;
    damaged := ARRAY(
        SELECT {{ group_in("f") }} FROM (
            {{ faults(table, false) }}
        ) f ORDER BY {{ group.slots_of("f") }});
    written := CASE cardinality(damaged) WHEN 0 THEN 0 ELSE {{ qualified("renumber") }}(damaged) END;
{%- if lock_per_group %}

    -- A list with rows keeps its lock row, and a damaged one has some unless they were skipped.
    PERFORM {{ qualified("forget") }}({{ group_in("unheld") }})
    FROM (SELECT l.* FROM {{ locks }} l
          WHERE {% if !skips && !sparse %}(SELECT count(*) FROM {{ locks }}) > cardinality(damaged)
            AND {% endif %}{{ has_no_rows(group_in("l")) }}
          FOR UPDATE SKIP LOCKED) unheld;
{%- endif %}
    RETURN written;
END $body$;

{% if sparse -%}
-- For installation, which also makes room in the lists that have been dense.
CREATE OR REPLACE FUNCTION {{ qualified("spread") }}() RETURNS bigint
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
BEGIN
    RETURN {{ qualified("renumber") }}(ARRAY(
        SELECT {{ group_in("f") }} FROM (
            {{ faults(table, true) }}
        ) f ORDER BY {{ group.slots_of("f") }}));
END $body$;

{% endif -%}
-- Serves the helpers. They may not call these functions, so they leave a request in a
-- setting and write no rows: whoever may write the table may lock its lists and repair them.
-- A request is `repair`, or a JSON array of lists
{%- if !sparse %}; the answer to that is the end of the first{% endif %}.
CREATE OR REPLACE FUNCTION {{ qualified("serve") }}() RETURNS void
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
DECLARE
    request text := current_setting('{{ names.setting("request") }}');
    answer bigint;
BEGIN
    PERFORM set_config('{{ names.setting("request") }}', '', true);
    IF request = '{{ REPAIR_REQUEST }}' THEN
        answer := {{ qualified("repair") }}();
{%- if !sparse %}
    ELSIF jsonb_array_length(request::jsonb) = 1 THEN
        answer := {{ qualified("claim") }}(jsonb_populate_record(NULL::{{ locks }}, request::jsonb -> 0), false);
{%- endif %}
    ELSE
        PERFORM {{ qualified("lock") }}({{ group_in("s") }})
        FROM (SELECT r.* FROM jsonb_populate_recordset(NULL::{{ locks }}, request::jsonb) r
              ORDER BY {{ group.slots_of("r") }}) s;
{%- if sparse %}
        answer := 0;
{%- else %}
        answer := {{ qualified("last") }}(jsonb_populate_record(NULL::{{ locks }}, request::jsonb -> 0));
{%- endif %}
    END IF;
    PERFORM set_config('{{ names.setting("answer") }}', answer::text, true);
END $body$;
