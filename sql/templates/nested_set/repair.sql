-- Numbers the given trees, or else all damaged ones, from their parent column. Siblings keep the
-- order of their left keys, ties by key, rows without keys last. Returns the rows written.
CREATE OR REPLACE FUNCTION {{ qualified("mend") }}(trees jsonb) RETURNS bigint
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    batch bigint := {{ Writes::Batch(self) }};
    -- In a table that has no keys yet, the faults need no search.
    is_blank boolean := trees IS NULL AND NOT EXISTS (SELECT FROM {{ table }} t WHERE t.{{ left }} < t.{{ right }});
    damaged bigint;
    written bigint;
    unused text;
BEGIN
    IF {{ names.open_writes().any() }} THEN
        RAISE object_in_use USING MESSAGE = format(
            'cannot repair %s while a statement is writing to it; repair afterwards', {{ table.label() }});
    END IF;
    INSERT INTO {{ log }} (batch, kind, {{ group.slots() }})
    SELECT batch, 'damaged', {{ group.slots_of("r") }} FROM jsonb_populate_recordset(NULL::{{ locks }}, trees) r
    UNION ALL
    SELECT DISTINCT batch, 'damaged', {{ group.of("t") }} FROM {{ table }} t WHERE is_blank
    UNION ALL
    SELECT batch, 'damaged', {{ group.slots_of("f") }} FROM (
        {{ Query::Faults(self, table) }}
    ) f WHERE trees IS NULL AND NOT is_blank;
    GET DIAGNOSTICS damaged = ROW_COUNT;
    {{ Writes::EndEntries(self) }}
    written := {{ qualified("settle") }}(false);
{%- if lock_per_group %}

    -- A damaged tree has rows, so its lock row stays.
    PERFORM {{ qualified("forget") }}({{ group_in("unheld") }})
    FROM (SELECT l.* FROM {{ locks }} l
          WHERE trees IS NULL AND (SELECT count(*) FROM {{ locks }}) > damaged
            AND ({{ qualified("first_root") }}({{ group_in("l") }})).key_1 IS NULL
          FOR UPDATE SKIP LOCKED) unheld;
{%- endif %}
    RETURN written;
END $body$;

CREATE OR REPLACE FUNCTION {{ qualified("repair") }}() RETURNS bigint
{{ shared::as_owner() }}
AS $body$
BEGIN
    RETURN {{ qualified("mend") }}(NULL);
END $body$;

{% if sparse -%}
-- For installation, which also makes room in the trees that have been dense.
CREATE OR REPLACE FUNCTION {{ qualified("spread") }}() RETURNS bigint
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
DECLARE
    dense {{ locks }}[] := ARRAY(
        SELECT {{ group_in("s") }} FROM (SELECT {{ group.aliased("t") }}, t.{{ right }} AS key FROM {{ table }} t) s
        GROUP BY {{ group.slots_of("s") }} HAVING max(s.key) BETWEEN 2 AND 2 * count(*)
        ORDER BY {{ group.slots_of("s") }});
BEGIN
    {{ Locking::LockAll(self, "dense") }}
    RETURN {{ qualified("rebuild") }}(dense, NULL) + {{ qualified("repair") }}();
END $body$;

{% endif -%}
-- Serves the helpers. They may not call these functions, so they leave a request in a
-- setting and write no rows: whoever may write the table may lock its trees and repair them.
-- A request is a JSON array of trees to lock; or `repair`, which such an array may follow.
CREATE OR REPLACE FUNCTION {{ qualified("serve") }}() RETURNS void
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
DECLARE
    request text := current_setting('{{ names.setting("request") }}');
    answer bigint := 0;
BEGIN
    PERFORM set_config('{{ names.setting("request") }}', '', true);
    IF starts_with(request, '{{ REPAIR_REQUEST }}') THEN
        answer := {{ qualified("mend") }}(nullif(substr(request, {{ REPAIR_REQUEST.len() + 1 }}), '')::jsonb);
    ELSE
        PERFORM {{ qualified("lock") }}({{ group_in("s") }})
        FROM (SELECT r.* FROM jsonb_populate_recordset(NULL::{{ locks }}, request::jsonb) r
              ORDER BY {{ group.slots_of("r") }}) s;
    END IF;
    PERFORM set_config('{{ names.setting("answer") }}', answer::text, true);
END $body$;
