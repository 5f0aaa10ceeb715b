-- An upsert, a writable CTE, a foreign-key action or a user's trigger makes several writes out
-- of one statement. They form a batch, and only the last to end renumbers. The batch's state is
-- {writes under way, writes in the log, 1 if the log has notes, the batch's number}.
CREATE FUNCTION {{ self.object("open") }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
DECLARE
    state bigint[];
    unused text;
BEGIN
    IF {{ shared::shifting() }} THEN
        RETURN NULL;
    END IF;
    state := coalesce(nullif(current_setting({{ self.setting("batch") }}, true), '')::bigint[],
        ARRAY[0, 0, 0, {{ Self::NEW_BATCH }}]);
    state[1] := state[1] + 1;
    unused := set_config({{ self.setting("batch") }}, state::text, true);
    RETURN NULL;
END $body$;
{%- if let Some(_) = queued_columns %}

-- Takes the table's one lock before the statement locks any row, so writers cannot deadlock.
CREATE FUNCTION {{ self.object("queue") }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
BEGIN
    IF ({{ shared::shifting() }}) IS NOT TRUE THEN
        PERFORM {{ self.object("lock") }}(NULL);
    END IF;
    RETURN NULL;
END $body$;
{%- endif %}
{%- if lock_per_list %}

CREATE FUNCTION {{ self.object("forget_all") }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
BEGIN
    DELETE FROM {{ locks }} WHERE true;
    PERFORM set_config('orm_triggers.held', '', true);
    RETURN NULL;
END $body$;
{%- endif %}
