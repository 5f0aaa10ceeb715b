{%- import "shared.sql" as shared -%}
{#- How a unit with an invariant makes its shifts known. See `shift.rs`. -#}

{%- macro create_table() -%}
-- Has a row while other rows are being shifted. Unlike a setting, no writer can fake that.
CREATE UNLOGGED TABLE {{ self.object("shifts") }} (depth integer);
{%- endmacro -%}

{%- macro create_functions() -%}
-- Whether the trigger that asks was fired by a shift of this {{ noun }}.
CREATE OR REPLACE FUNCTION {{ self.object(crate::shift::PROOF_ROLE) }}() RETURNS boolean STABLE
{{ shared::as_owner() }} SET enable_seqscan = off
AS $body$
BEGIN
    PERFORM FROM {{ self.object("shifts") }} s
    WHERE s.ctid = nullif(split_part({{ crate::shift::hint().get_inline() }}, ' ', 2), '')::tid
      AND s.depth = pg_trigger_depth();
    RETURN FOUND;
END $body$;

-- Whether any trigger does ask, since that row costs a tenth of a short shift. Being IMMUTABLE, this
-- runs when a caller is planned; its `regclass` constant has that done again after CREATE TRIGGER.
CREATE OR REPLACE FUNCTION {{ self.object("needs_proof") }}(target regclass) RETURNS boolean IMMUTABLE
{{ shared::as_owner() }}
AS $body$
BEGIN
    RETURN {{ shared::has_old_snapshot() }} OR EXISTS (
        SELECT FROM pg_trigger t JOIN pg_proc p ON p.oid = t.tgfoid
        WHERE t.tgrelid = target AND strpos(p.prosrc, '{{ names.object(crate::shift::PROOF_ROLE) }}') > 0);
END $body$;
{%- endmacro -%}

{%- macro declare() -%}
outer_shift text := current_setting('{{ crate::setting::SHIFT }}', true);
outer_hint text := {{ crate::shift::hint().raw() }};
proof tid;
{%- endmacro -%}

{#- With the depth, a write that a user's trigger makes in the middle of a shift is not mistaken for
    part of it. An assignment skips the executor, which PERFORM would start: hence `unused :=`. -#}
{%- macro begin() -%}
IF {{ self.object("needs_proof") }}({{ table.constant() }}) THEN
    INSERT INTO {{ self.object("shifts") }} VALUES (pg_trigger_depth() + 1) RETURNING ctid INTO proof;
END IF;
unused := {{ crate::shift::announcement("proof") }};
{%- endmacro -%}

{%- macro end() -%}
IF proof IS NOT NULL THEN
    DELETE FROM {{ self.object("shifts") }} s WHERE s.ctid = proof;
END IF;
unused := set_config('{{ crate::setting::SHIFT }}', outer_shift, true) || {{ crate::shift::hint().put("outer_hint") }};
{%- endmacro -%}
