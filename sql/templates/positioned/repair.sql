-- Renumbers every damaged list in its present order, ties by key, rows without a position last.
-- Returns the number of rows written.
CREATE OR REPLACE FUNCTION {{ qualified("repair") }}() RETURNS bigint
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    batch bigint := {{ qualified("log_note") }}();
    damaged record;
    written bigint;
BEGIN
    IF {{ names.open_writes().any() }} THEN
        RAISE object_in_use USING MESSAGE = format(
            'cannot repair %s while a statement is writing to it; repair afterwards', {{ table.label() }});
    END IF;
    FOR damaged IN
        {{ Query::Faults(self, table) }}
        ORDER BY {{ group.slots_of("s") }}
    LOOP
        PERFORM {{ qualified("lock") }}({{ group_in("damaged") }});
        INSERT INTO {{ log }} (batch, kind, sign, {{ group.slots() }})
        VALUES (batch, 'left', -1, {{ group.slots_of("damaged") }});
    END LOOP;
    INSERT INTO {{ log }} (batch, kind, sign, {{ group.slots() }}, {{ key.slots() }})
    SELECT batch, 'stray', 1, {{ group.of("t") }}, {{ key.of("t") }}
    FROM {{ table }} t WHERE t.{{ position }} IS NULL AND NOT {{ skipped("t") }};
    written := {{ qualified("settle") }}(false);
{%- if lock_per_group %}

    PERFORM {{ qualified("forget") }}({{ group_in("unheld") }})
    FROM (SELECT l.* FROM {{ locks }} l WHERE {{ qualified("last") }}({{ group_in("l") }}) < {{ start }}
          FOR UPDATE SKIP LOCKED) unheld;
{%- endif %}
    RETURN written;
END $body$;

-- Serves the Rust helpers. They may not call these functions, so they leave a request in a
-- setting and write no rows: whoever may write the table may lock its lists and repair them.
-- A request is `repair`, or a JSON array of lists; the answer to that is the end of the first.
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
    ELSE
        PERFORM {{ qualified("lock") }}({{ group_in("s") }})
        FROM (SELECT r.* FROM jsonb_populate_recordset(NULL::{{ locks }}, request::jsonb) r
              ORDER BY {{ group.slots_of("r") }}) s;
        answer := {{ qualified("last") }}(jsonb_populate_record(NULL::{{ locks }}, request::jsonb -> 0));
    END IF;
    PERFORM set_config('{{ names.setting("answer") }}', answer::text, true);
END $body$;
