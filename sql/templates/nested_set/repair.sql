-- Numbers the given trees, or else all damaged ones, from their parent column. Siblings keep the
-- order of their left keys, ties by key, rows without keys last. Returns the rows written.
CREATE OR REPLACE FUNCTION {{ self.object("mend") }}(trees jsonb) RETURNS bigint
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    batch bigint := {{ writes::batch() }};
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
    SELECT batch, 'damaged', {{ group.slots_of("f") }} FROM (
        {% filter indent(8) %}{{ trees::faults() }}{% endfilter %}
    ) f WHERE trees IS NULL;
    {% filter indent(4) %}{{ writes::end_entries() }}{% endfilter %}
    written := {{ self.object("settle") }}(false);
{%- if lock_per_group %}

    PERFORM {{ self.object("forget") }}({{ self.group_in("unheld") }})
    FROM (SELECT l.* FROM {{ locks }} l
          WHERE trees IS NULL AND ({{ self.object("first_root") }}({{ self.group_in("l") }})).key_1 IS NULL
          FOR UPDATE SKIP LOCKED) unheld;
{%- endif %}
    RETURN written;
END $body$;

CREATE OR REPLACE FUNCTION {{ self.object("repair") }}() RETURNS bigint
{{ shared::as_owner() }}
AS $body$
BEGIN
    RETURN {{ self.object("mend") }}(NULL);
END $body$;

-- Serves the Rust helpers. They may not call these functions, so they leave a request in a
-- setting and write no rows: whoever may write the table may lock its trees and repair them.
-- A request is a JSON array of trees to lock; or `repair`, which such an array may follow.
CREATE OR REPLACE FUNCTION {{ self.object("serve") }}() RETURNS void
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
DECLARE
    request text := current_setting('{{ names.setting("request") }}');
    answer bigint := 0;
BEGIN
    PERFORM set_config('{{ names.setting("request") }}', '', true);
    IF starts_with(request, '{{ crate::setting::REPAIR_REQUEST }}') THEN
        answer := {{ self.object("mend") }}(nullif(substr(request, {{ crate::setting::REPAIR_REQUEST.len() + 1 }}), '')::jsonb);
    ELSE
        PERFORM {{ self.object("lock") }}({{ self.group_in("s") }})
        FROM (SELECT r.* FROM jsonb_populate_recordset(NULL::{{ locks }}, request::jsonb) r
              ORDER BY {{ group.slots_of("r") }}) s;
    END IF;
    PERFORM set_config('{{ names.setting("answer") }}', answer::text, true);
END $body$;
