-- Locks a list until the transaction ends. A lock row, unlike an advisory lock, takes no shared
-- memory, and writing it turns an outdated REPEATABLE READ snapshot into error 40001.
CREATE FUNCTION {{ self.object("lock") }}(list {{ locks }}) RETURNS void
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

    INSERT INTO {{ locks }} AS l ({% if lock_per_list %}{{ group.slots() }}, {% endif %}holder)
    VALUES ({% if lock_per_list %}{{ group.slots_of("list") }}, {% endif %}pg_current_xact_id())
    ON CONFLICT ({{ group.slot_arrays() }}) DO UPDATE SET holder = excluded.holder WHERE l.holder <> excluded.holder
    RETURNING l.xmax = 0 INTO inserted;

    -- With no lock row to conflict with, a snapshot needs other proof that it is current.
    IF inserted AND current_setting('transaction_isolation') IN ('repeatable read', 'serializable') THEN
        IF NOT EXISTS (SELECT FROM pg_type y WHERE y.oid = pg_typeof(list)) THEN
            {{ shared::raise(TriggerError::SerializationFailure) }} || format(
                'the triggers of %s are newer than this transaction; run it again', {{ table.label() }});
        END IF;
{%- if lock_per_list %}
        -- Fails if the list has been emptied, which removes its lock row.
        PERFORM FROM {{ self.object("rows") }}(list, {{ start }}, {{ start }}) r
        JOIN {{ table }} t ON t.ctid = r.tuple
        FOR SHARE OF t;
{%- endif %}
    END IF;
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

-- Deletes the lock row of a list that has become empty. Others still wait for this transaction.
CREATE FUNCTION {{ self.object("forget") }}(list {{ locks }}) RETURNS void
{{ shared::as_owner() }}
{{ shared::by_index() }}
AS $body$
#variable_conflict use_variable
BEGIN
    IF {{ self.object("last") }}(list) < {{ start }} THEN
        DELETE FROM {{ locks }} l WHERE {{ group.same_slots("l", "list") }};
    END IF;
END $body$;

CREATE FUNCTION {{ self.object("forget_all") }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
BEGIN
    DELETE FROM {{ locks }} WHERE true;
    RETURN NULL;
END $body$;
{%- endif %}
