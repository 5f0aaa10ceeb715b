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
EXCEPTION WHEN syntax_error_or_access_rule_violation OR data_exception OR feature_not_supported
    OR invalid_schema_name
THEN
    {{ InvalidValue.raise() }} || format(
        '%s on %s does not fit the database: %s; check the types of its columns, and in `value` write '
        'a field as old.field and name the schema of anything outside the table''s',
        {{ attribute }}, {{ table.label() }}, SQLERRM);
END;

{#- Ends the head of a function that evaluates the value. -#}
{%- when Self::Formats(stamp) -%}
{%- if stamp.depends_on_formats() %}
{{ shared::standard_formats() }}
{%- endif -%}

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
