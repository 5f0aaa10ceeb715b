{%- import "shared.sql" as shared -%}
{#- How a unit with an invariant makes its shifts known. See `shift.rs`. -#}

{%- macro create_table() -%}
-- Has a row while other rows are being shifted. Unlike a setting, no writer can fake that.
CREATE UNLOGGED TABLE {{ self.object("shifts") }} (depth integer);
{%- endmacro -%}

{%- macro create_function() -%}
-- Whether the trigger that asks was fired by a shift of this {{ noun }}.
CREATE OR REPLACE FUNCTION {{ self.object(crate::shift::PROOF_ROLE) }}() RETURNS boolean STABLE
{{ shared::as_caller() }} SET enable_seqscan = off
AS $body$
BEGIN
    PERFORM FROM {{ self.object("shifts") }} s
    WHERE s.ctid = nullif(split_part({{ crate::shift::hint().get_inline() }}, ' ', 2), '')::tid
      AND s.depth = pg_trigger_depth();
    RETURN FOUND;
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
INSERT INTO {{ self.object("shifts") }} VALUES (pg_trigger_depth() + 1) RETURNING ctid INTO proof;
unused := {{ crate::shift::hint().set("concat(set_config('orm_triggers.shift', (pg_trigger_depth() + 1)::text, true), ' ', proof)") }};
{%- endmacro -%}

{%- macro end() -%}
DELETE FROM {{ self.object("shifts") }} s WHERE s.ctid = proof;
unused := set_config('{{ crate::setting::SHIFT }}', outer_shift, true) || {{ crate::shift::hint().put("outer_hint") }};
{%- endmacro -%}
