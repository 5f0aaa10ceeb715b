-- Refuses tables that the triggers do not fit, then creates the working tables.
CREATE OR REPLACE FUNCTION {{ qualified("setup") }}() RETURNS void
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_column
DECLARE
    target regclass := {{ table.oid() }};
    problem text;
BEGIN
    {{ Require::OwnTable(table) }}

    {{ Require::HasColumns(table, columns) }}
{%- if let Some(relation) = other_table() %}

    target := {{ relation.table().oid() }};
    {{ Require::OwnTable(relation.table()) }}
    {{ Require::HasColumns(relation.table(), relation.parent.columns) }}
    target := {{ table.oid() }};
{%- endif %}

    {{ Require::Refuse(&problem()) }}

    -- The rows that a DELETE is to mark. It is empty between statements.
    CREATE UNLOGGED TABLE {{ log }} AS
    SELECT {{ key.mirrored("t") }}, NULL::xid8 AS writer, 0 AS step FROM {{ table }} t WITH NO DATA;
{%- for relation in relations %}
    -- A row type, for a parent whose time has changed.
    CREATE UNLOGGED TABLE {{ function(relation, "change") }} AS
    SELECT {{ relation.referenced.mirrored("p") }}, now() AS was, now() AS becomes
    FROM {{ relation.table() }} p WITH NO DATA;
{%- if relation.tree.is_none() %}
    -- See its trigger.
    CREATE UNLOGGED TABLE {{ qualified("probe") }} (
        id uuid PRIMARY KEY, lever uuid REFERENCES {{ qualified("probe") }} ON DELETE CASCADE, parents text);
    CREATE INDEX "{{ names.object("probe_by_lever") }}" ON {{ qualified("probe") }} (lever);
{%- endif %}
{%- endfor %}
{%- if has_followers() %}

    -- What the time of a marked row does not tell. Unlike the tables above, this one holds data, and stays.
    DECLARE
        followers regclass := {{ followers.oid() }};
        note text := 'orm-triggers: table %s has the followers in table %s';
        objects jsonb;
        table_owner regrole;
        item record;
        granted record;
    BEGIN
        -- Its comment tells whose it is after a rename.
        SELECT c.oid::regclass AS name INTO item FROM pg_class c
        WHERE followers IS NULL AND c.relnamespace = quote_ident(${schema_name})::regnamespace
          AND obj_description(c.oid, 'pg_class') = format(note, c.oid, target::oid);
        IF FOUND THEN
            EXECUTE format('ALTER TABLE %s RENAME TO %I', item.name, {{ followers.name.literal() }});
        ELSIF followers IS NULL THEN
            CREATE TABLE {{ followers }} (
                key jsonb PRIMARY KEY,
                -- The relations in which the row has its parent's time, but did not go with it.
                apart text[] NOT NULL DEFAULT '{}',
                -- Where it stood in its lists, if it did go with one.
                positions jsonb);
        END IF;
        followers := {{ followers.oid() }};
        EXECUTE format('COMMENT ON TABLE %s IS %L', followers, format(note, followers::oid, target::oid));
        objects := jsonb_build_array(
            jsonb_build_object('kind', 'TABLE', 'oid', followers::oid, 'identity', followers::text));
        {{ Objects::HandOver }}
    END;
{%- endif %}
END $body$;

{{ Types::RunSetup(names, &compared()) }}
