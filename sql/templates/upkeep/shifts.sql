{%- import "shared.sql" as shared -%}
{#- How a unit with an invariant makes its shifts known. See `vocabulary/shift.rs`. -#}

{%- match self -%}

{%- when Self::CreateTable(unit) -%}
-- Has a row while other rows are being shifted. Unlike a setting, no writer can fake that.
CREATE UNLOGGED TABLE {{ unit.qualified("shifts") }} (depth integer);

{%- when Self::CreateFunctions(unit) -%}
-- Whether the trigger that asks was fired by a shift of this {{ unit.noun }}.
CREATE OR REPLACE FUNCTION {{ unit.qualified(PROOF_ROLE) }}() RETURNS boolean STABLE
{{ shared::as_owner() }} SET enable_seqscan = off
AS $body$
BEGIN
    PERFORM FROM {{ unit.qualified("shifts") }} s
    WHERE s.ctid = nullif(split_part({{ shift::hint().get_inline() }}, ' ', 2), '')::tid
      AND s.depth = pg_trigger_depth();
    RETURN FOUND;
END $body$;

-- Whether any trigger does ask, since that row costs a tenth of a short shift. Being IMMUTABLE, this
-- runs when a caller is planned; its `regclass` constant has that done again after CREATE TRIGGER.
CREATE OR REPLACE FUNCTION {{ unit.qualified("needs_proof") }}(target regclass) RETURNS boolean IMMUTABLE
{{ shared::as_owner() }}
AS $body$
BEGIN
    RETURN {{ shared::has_old_snapshot() }} OR EXISTS (
        SELECT FROM pg_trigger t JOIN pg_proc p ON p.oid = t.tgfoid
        WHERE t.tgrelid = target AND strpos(p.prosrc, '{{ unit.names.object(PROOF_ROLE) }}') > 0);
END $body$;

{%- when Self::Declare -%}
outer_shift text := current_setting('{{ setting::SHIFT }}', true);
outer_hint text := {{ shift::hint().raw() }};
proof tid;

{#- With the depth, a write that a user's trigger makes in the middle of a shift is not mistaken for part of
    it. An assignment skips the executor, which PERFORM would start: hence `unused :=`. Uses `unused`,
    `proof` and `statement_id`. -#}
{%- when Self::Begin(unit) -%}
IF {{ unit.qualified("needs_proof") }}({{ unit.table.constant() }}) THEN
    INSERT INTO {{ unit.qualified("shifts") }} VALUES (pg_trigger_depth() + 1) RETURNING ctid INTO proof;
END IF;
unused := {{ shift::announcement("proof") }};

{#- Uses `unused`, `outer_shift`, `outer_hint` and `proof`. -#}
{%- when Self::End(unit) -%}
IF proof IS NOT NULL THEN
    DELETE FROM {{ unit.qualified("shifts") }} s WHERE s.ctid = proof;
END IF;
unused := set_config('{{ setting::SHIFT }}', outer_shift, true) || {{ shift::hint().put("outer_hint") }};

{%- when Self::BlockedMessage(table) -%}
format(
    'a trigger or rule on %s kept a row from being renumbered; make it let shifts pass', {{ table.label() }})

{%- endmatch -%}
