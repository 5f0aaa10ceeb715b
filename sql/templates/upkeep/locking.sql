{%- import "shared.sql" as shared -%}
{#- The locks on a unit's lists or trees. -#}

{%- match self -%}

{#- `first_row` is a FROM item that calls that row `t`, and `is_empty` a condition on the argument. -#}
{%- when Self::CreateFunctions(unit, first_row, is_empty) -%}
{{ RowSecurity::CreateSees(unit.names) }}

-- Locks a {{ unit.noun }} until the transaction ends. A lock row, unlike an advisory lock, takes no shared
-- memory, and writing it turns an outdated REPEATABLE READ snapshot into error 40001.
CREATE OR REPLACE FUNCTION {{ unit.qualified("lock") }}({{ unit.noun }} {{ unit.locks }}) RETURNS void
{{ shared::as_owner() }}
{{ shared::by_index() }}
AS $body$
#variable_conflict use_variable
DECLARE
    inserted boolean;
BEGIN
    IF row_security_active({{ unit.table.label() }})
        AND NOT {{ unit.qualified("sees") }}({{ unit.table.constant() }}, {{ unit.commands }})
    THEN
        {{ UnsuitableTable.raise() }} || format(
            'row-level security hides rows of %s from the role that keeps their order; '
            '{{ SHOW_ROWS }}, or run: ALTER TABLE %1$s NO FORCE ROW LEVEL SECURITY;',
            {{ unit.table.label() }});
    END IF;

    INSERT INTO {{ unit.locks }} AS l ({% if unit.lock_per_group %}{{ unit.group.slots() }}, {% endif %}holder)
    VALUES ({% if unit.lock_per_group %}{{ unit.group.slots_of(unit.noun) }}, {% endif %}pg_current_xact_id())
    {{ Locking::TakeOver(unit) }}
    RETURNING l.xmax = 0 INTO inserted;

    -- With no lock row to conflict with, a snapshot needs other proof that it is current.
    IF inserted AND {{ shared::has_old_snapshot() }} THEN
        IF NOT EXISTS (SELECT FROM pg_type y WHERE y.oid = pg_typeof({{ unit.noun }})) THEN
            {{ SerializationFailure.raise() }} || format(
                'the triggers of %s are newer than this transaction; run it again', {{ unit.table.label() }});
        END IF;
{%- if unit.lock_per_group %}
        -- Fails if the {{ unit.noun }} has been emptied, which removes its lock row.
        PERFORM FROM {{ first_row }}
        FOR SHARE OF t;
{%- endif %}
    END IF;
END $body$;
{%- if unit.queued_columns.is_some() %}

-- Takes the table's one lock before the statement locks any row, so writers cannot deadlock.
CREATE OR REPLACE FUNCTION {{ unit.qualified("queue") }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
BEGIN
    IF ({{ shift::is_hinted_inline() }}) IS NOT TRUE THEN
        PERFORM {{ unit.qualified("lock") }}(NULL);
    END IF;
    RETURN NULL;
END $body$;
{%- endif %}
{%- if unit.lock_per_group %}

-- Deletes the lock row of a {{ unit.noun }} that has become empty. Others still wait for this transaction.
CREATE OR REPLACE FUNCTION {{ unit.qualified("forget") }}({{ unit.noun }} {{ unit.locks }}) RETURNS void
{{ shared::as_owner() }}
{{ shared::by_index() }}
AS $body$
#variable_conflict use_variable
BEGIN
    IF {{ is_empty }} THEN
        DELETE FROM {{ unit.locks }} l WHERE {{ unit.group.same_slots("l", unit.noun) }};
    END IF;
END $body$;

CREATE OR REPLACE FUNCTION {{ unit.qualified("forget_all") }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
BEGIN
    DELETE FROM {{ unit.locks }} WHERE true;
    RETURN NULL;
END $body$;
{%- endif %}

{#- Locks the groups in an array, in its order. -#}
{%- when Self::LockAll(unit, groups) -%}
{%- if unit.lock_per_group -%}
-- Beyond the first, `lock` has nothing to check unless the snapshot is old, and many calls take longer.
PERFORM {{ unit.qualified("lock") }}({{ unit.group_in("g") }})
FROM unnest(CASE WHEN {{ shared::has_old_snapshot() }} THEN {{ groups }} ELSE {{ groups }}[:1] END) g;
IF cardinality({{ groups }}) > 1 THEN
    INSERT INTO {{ unit.locks }} AS l
    SELECT {{ unit.group.slots_of("g") }}, pg_current_xact_id() FROM unnest({{ groups }}) g
    {{ Locking::TakeOver(unit) }};
END IF;
{%- else -%}
PERFORM {{ unit.qualified("lock") }}({{ groups }}[1]) WHERE cardinality({{ groups }}) > 0;
{%- endif %}

{#- Ends an insert of lock rows `l`. -#}
{%- when Self::TakeOver(unit) -%}
ON CONFLICT ({{ unit.group.slot_arrays() }}) DO UPDATE SET holder = excluded.holder
-- A row from a dump can name this transaction by chance.
WHERE l.holder <> excluded.holder OR age(l.xmin) > 0

{%- endmatch -%}
