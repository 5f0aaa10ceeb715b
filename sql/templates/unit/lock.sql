{#- The including template defines `first_row`, which is aliased `t`, and `is_empty`. -#}
-- Locks a {{ noun }} until the transaction ends. A lock row, unlike an advisory lock, takes no shared
-- memory, and writing it turns an outdated REPEATABLE READ snapshot into error 40001.
CREATE OR REPLACE FUNCTION {{ self.object("lock") }}({{ noun }} {{ locks }}) RETURNS void
{{ shared::as_owner() }}
{{ shared::by_index() }}
AS $body$
#variable_conflict use_variable
DECLARE
    inserted boolean;
BEGIN
    IF row_security_active({{ table.label() }}) THEN
        {{ shared::raise(TriggerError::UnsuitableTable) }} || format(
            'row-level security hides rows of %s from the role that keeps their order; '
            'run: ALTER TABLE %1$s NO FORCE ROW LEVEL SECURITY; or give the owner BYPASSRLS', {{ table.label() }});
    END IF;

    INSERT INTO {{ locks }} AS l ({% if lock_per_group %}{{ group.slots() }}, {% endif %}holder)
    VALUES ({% if lock_per_group %}{{ group.slots_of(noun) }}, {% endif %}pg_current_xact_id())
    ON CONFLICT ({{ group.slot_arrays() }}) DO UPDATE SET holder = excluded.holder
    -- A row from a dump can name this transaction by chance.
    WHERE l.holder <> excluded.holder OR age(l.xmin) > 0
    RETURNING l.xmax = 0 INTO inserted;

    -- With no lock row to conflict with, a snapshot needs other proof that it is current.
    IF inserted AND {{ shared::has_old_snapshot() }} THEN
        IF NOT EXISTS (SELECT FROM pg_type y WHERE y.oid = pg_typeof({{ noun }})) THEN
            {{ shared::raise(TriggerError::SerializationFailure) }} || format(
                'the triggers of %s are newer than this transaction; run it again', {{ table.label() }});
        END IF;
{%- if lock_per_group %}
        -- Fails if the {{ noun }} has been emptied, which removes its lock row.
        PERFORM FROM {{ self.first_row() }}
        FOR SHARE OF t;
{%- endif %}
    END IF;
END $body$;
{%- if let Some(_) = queued_columns %}

-- Takes the table's one lock before the statement locks any row, so writers cannot deadlock.
CREATE OR REPLACE FUNCTION {{ self.object("queue") }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
BEGIN
    IF ({{ crate::shift::is_hinted_inline() }}) IS NOT TRUE THEN
        PERFORM {{ self.object("lock") }}(NULL);
    END IF;
    RETURN NULL;
END $body$;
{%- endif %}
{%- if lock_per_group %}

-- Deletes the lock row of a {{ noun }} that has become empty. Others still wait for this transaction.
CREATE OR REPLACE FUNCTION {{ self.object("forget") }}({{ noun }} {{ locks }}) RETURNS void
{{ shared::as_owner() }}
{{ shared::by_index() }}
AS $body$
#variable_conflict use_variable
BEGIN
    IF {{ self.is_empty() }} THEN
        DELETE FROM {{ locks }} l WHERE {{ group.same_slots("l", noun) }};
    END IF;
END $body$;

CREATE OR REPLACE FUNCTION {{ self.object("forget_all") }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
BEGIN
    DELETE FROM {{ locks }} WHERE true;
    RETURN NULL;
END $body$;
{%- endif %}
