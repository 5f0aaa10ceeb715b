{%- let fire = names.qualified("fire") -%}
CREATE OR REPLACE FUNCTION {{ names.qualified("setup") }}() RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp
AS $body$
{%- if trigger.custom.is_some() %}
BEGIN
    NULL; -- Only its comment matters.
{%- else %}
DECLARE
    target regclass := {{ log.table.oid() }};
    problem text;
BEGIN
    IF target IS NULL THEN
        CREATE TABLE {{ log.table }} (
            id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
            occurred_at timestamptz NOT NULL,
            role text NOT NULL,
            command_tag text NOT NULL,
            object_type text,
            schema_name text,
            object_identity text);
        RETURN;
    END IF;
    {{ Require::HasColumns(log.table, log.columns) }}
    IF NOT EXISTS (SELECT FROM pg_class c WHERE c.oid = target AND pg_get_userbyid(c.relowner) = current_user) THEN
        {{ UnsuitableTable.raise() }} || format(
            'the DDL log must belong to the role that writes it; run: ALTER TABLE %s OWNER TO %I;',
            {{ log.table.label() }}, current_user);
    END IF;
{%- endif %}
END $body$;

{% if let Some((_, body)) = trigger.custom -%}
CREATE OR REPLACE FUNCTION {{ fire }}() RETURNS event_trigger
{{ UserSql::Language(trigger.security) }}
AS {{ source(body) }};
{%- else -%}
CREATE OR REPLACE FUNCTION {{ fire }}() RETURNS event_trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp
AS $body$
BEGIN
    -- The log may have been dropped. Someone else's table in its place must not get these rights.
    IF NOT EXISTS (SELECT FROM pg_class c WHERE c.oid = {{ log.table.oid() }}
        AND pg_get_userbyid(c.relowner) = current_user)
    THEN
        RETURN;
    ELSIF TG_EVENT = 'sql_drop' THEN
        INSERT INTO {{ log.table }} ({{ log.columns.list() }})
        SELECT clock_timestamp(), {{ WRITER }}, TG_TAG,
            d.object_type, d.schema_name, d.object_identity
        FROM pg_event_trigger_dropped_objects() d
        WHERE d.original OR d.normal AND NOT starts_with(d.object_identity, '"_RETURN" on ');
    ELSE
        INSERT INTO {{ log.table }} ({{ log.columns.list() }})
        SELECT clock_timestamp(), {{ WRITER }}, c.command_tag,
            c.object_type, c.schema_name, c.object_identity
        FROM pg_event_trigger_ddl_commands() c;
    END IF;
EXCEPTION WHEN undefined_column THEN
    RAISE WARNING USING MESSAGE = format('orm-triggers: %s was skipped: %s', {{ attribute }}, SQLERRM);
END $body$;
{%- endif %}

-- Hosted servers let other roles than superusers do this, so it is tried and not predicted.
DO $body$
BEGIN
{%- for event in events() %}
    CREATE EVENT TRIGGER "{{ names.event_trigger(event.name()) }}"
    ON {{ event.name() }}{{ filter() }} EXECUTE FUNCTION {{ fire }}();
{%- endfor %}
EXCEPTION
    WHEN insufficient_privilege THEN
        {{ NeedsSuperuser.raise() }} || format(
            '%s can only be installed by a superuser, which %I is not; run this migration as one, '
            'or take it out of the TriggerSet', {{ attribute }}, current_user);
    WHEN syntax_error OR feature_not_supported THEN
        {{ InvalidValue.raise() }} || format(
            '%s does not fit the database: %s; correct its tags', {{ attribute }}, SQLERRM);
END $body$;

SELECT {{ names.qualified("setup") }}();
REVOKE ALL ON FUNCTION {{ names.qualified("setup") }}(), {{ fire }}() FROM PUBLIC;
