{%- import "shared.sql" as shared -%}
{#- What `#[auto_fill]` and `#[cascade_touch]` share. -#}

{%- match self -%}

{#- Plans `statement`, so that a mistake in a user's expression fails the installation and not a later
    write. Part of a `setup` function. Uses `problem`. -#}
{%- when Self::TryOut(table, statement, attribute) -%}
BEGIN
    FOR problem IN EXPLAIN
        {{ statement }}
    LOOP
    END LOOP;
{{ UserSql::ExplainMistake(table, attribute, "check the types of its columns, and in `value` write '
        'a field as old.field and name the schema of anything outside the table''s", true) }}
END;

{#- Ends the head of a function that evaluates the value. -#}
{%- when Self::Formats(stamp) -%}
{%- if stamp.depends_on_formats() %}
{{ shared::standard_formats() }}
{%- endif -%}

{#- These three go around where the value is evaluated. -#}
{%- when Self::DeclareZones(stamp) -%}
{%- if stamp.depends_on_formats() %}
{{ shared::declare_zones() }}
{%- endif -%}

{%- when Self::PinZones(stamp) -%}
{%- if stamp.depends_on_formats() -%}
{{ shared::pin_zones() }}
{% endif -%}

{%- when Self::UnpinZones(stamp) -%}
{%- if stamp.depends_on_formats() %}
{{ shared::unpin_zones() }}
{%- endif -%}

{#- For a stamp in `table` that may be another row's key. When users delete themselves, the writes that
    follow from it must not name them. -#}
{%- when Self::CreateDangles(stamp, names, table) -%}
{%- if stamp.may_refer() -%}
{%- let column = stamp.column_literal() -%}
-- Whether the column has a foreign key. Being IMMUTABLE, this runs when a caller is planned; its
-- `regclass` constant has the caller planned again after ALTER TABLE.
CREATE OR REPLACE FUNCTION {{ names.qualified("refers") }}(target regclass) RETURNS boolean IMMUTABLE
{{ shared::as_owner() }}
AS $body$
BEGIN
    RETURN EXISTS (
        SELECT FROM pg_constraint k JOIN pg_attribute a ON a.attrelid = k.conrelid AND a.attnum = ANY (k.conkey)
        WHERE k.conrelid = target AND k.contype = 'f' AND a.attname = {{ column }});
END $body$;

-- Whether that would refuse `candidate` in this row, where this transaction has written the other table. The
-- statistics spare most calls the probe; they may count earlier transactions too, so the lock decides. A key
-- that is checked later may yet get its row, so there only deletes count.
CREATE OR REPLACE FUNCTION {{ names.qualified("dangles") }}(stored anyelement, candidate anycompatible)
RETURNS boolean
{{ shared::as_owner() }}
AS $body$
DECLARE
    probe text;
    tables oid[];
    is_gone boolean;
BEGIN
    FOR probe, tables IN
        SELECT format('SELECT ROW(%1$s) IS NOT NULL AND NOT EXISTS (SELECT FROM %2$s r WHERE (%3$s) = (%1$s))',
            string_agg(CASE own.attname WHEN {{ column }} THEN '$2::' || format_type(own.atttypid, own.atttypmod)
                ELSE '($1).' || quote_ident(own.attname) END, ', '),
            c.oid::regclass, string_agg('r.' || quote_ident(other.attname), ', ')),
            ARRAY{{ PgCatalog::PartitionTree("c.oid") }}
        FROM pg_constraint k JOIN pg_class c ON c.oid = k.confrelid
        CROSS JOIN unnest(k.conkey, k.confkey) pair (own_number, other_number)
        JOIN pg_attribute own ON (own.attrelid, own.attnum) = (k.conrelid, pair.own_number)
        JOIN pg_attribute other ON (other.attrelid, other.attnum) = (c.oid, pair.other_number)
        WHERE k.conrelid = {{ table.oid() }} AND k.conparentid = 0
        GROUP BY k.oid, c.oid
        HAVING bool_or(own.attname = {{ column }}) AND NOT row_security_active(c.oid)
          AND has_table_privilege(c.oid, 'SELECT') AND bool_and(has_schema_privilege(c.relnamespace, 'USAGE'))
          AND (NOT current_setting('track_counts')::boolean OR EXISTS (
              SELECT FROM {{ PgCatalog::PartitionTree("c.oid") }} p
              WHERE pg_stat_get_xact_tuples_deleted(p.relid) > 0 OR NOT k.condeferrable
                AND pg_stat_get_xact_tuples_updated(p.relid) + pg_stat_get_xact_tuples_inserted(p.relid) > 0))
    LOOP
        EXECUTE probe INTO is_gone USING stored, candidate;
        CONTINUE WHEN NOT is_gone;
        PERFORM FROM pg_locks l
        WHERE l.pid = pg_backend_pid() AND l.relation = ANY (tables) AND l.mode = 'RowExclusiveLock';
        IF FOUND THEN
            RETURN true;
        END IF;
    END LOOP;
    RETURN false;
END $body$;

{% endif -%}

{%- when Self::Dangles(names, table, row, value) -%}
({{ names.qualified("refers") }}({{ table.constant() }})
    AND {{ names.qualified("dangles") }}({{ row }}, {{ value }}))

{%- when Self::DeclareTouch -%}
orm_triggers_touch text := current_setting('ot1.touch', true);

{#- Forgets a touch that is not this statement's. Those of format 1 do not say whose they are. Uses
    `orm_triggers_touch`. -#}
{%- when Self::VerifyTouch -%}
IF orm_triggers_touch <> '' AND {{ Stamps::IsForeignTouch }} THEN
    IF NOT EXISTS (SELECT FROM pg_proc p WHERE p.proname ~ '^_ot1_.*_touch$' AND strpos(p.prosrc, 'ot1.toucher') = 0)
    THEN
        orm_triggers_touch := '';
    END IF;
END IF;

{%- when Self::IsForeignTouch -%}
current_setting('ot1.toucher', true) IS DISTINCT FROM {{ STATEMENT_ID }}

{#- PL/pgSQL would go on with a column's old type in every open session. -#}
{%- when Self::Pin(name, host, pinned, function) -%}
-- This trigger never fires. It keeps these columns from being dropped or retyped under the others.
CREATE OR REPLACE TRIGGER "{{ name }}"
BEFORE UPDATE OF {{ pinned.list() }} ON {{ host }}
FOR EACH STATEMENT WHEN (false) EXECUTE FUNCTION {{ function }}();

{%- endmatch -%}
