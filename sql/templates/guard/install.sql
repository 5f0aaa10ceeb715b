{#- A guard has a trigger, or `part`, for each kind of write that it judges, and one more each for updates that
    claim to be shifts, or that soft-delete a row. For `#[protect(on = "delete", when = "old.paid")]` at row level:

      part.search           puts the key of OLD in `refused` if OLD."paid". At statement level it looks for
                            the first such row in the transition tables.
      part.plain_clause()   a WHEN clause with what needs no user's SQL, such as that a watched column changed
      part.trial_clause()   WHEN (OLD."paid") alone, to see what PostgreSQL makes of it
      part.full_clause()    both
      helper()              the functions that compare whole rows, for `read_only(except)` -#}
{%- import "shared.sql" as shared -%}
{%- let parts = parts() -%}
{%- let judge = names.qualified("judge") -%}
{#- A guard has one verdict, whatever the writer's session says. -#}
{%- macro formats(spec) -%}
{%- if spec.when.is_some() %}
{{ shared::standard_formats() }}
{%- endif -%}
{%- endmacro -%}
{%- macro create_trigger(unit, part, clause) -%}
CREATE OR REPLACE TRIGGER "{{ unit.trigger(part.write.role()) }}"
AFTER {{ part.write.operation().keyword() }} ON {{ unit.table }}{{ part.referencing }}
FOR EACH {{ unit.spec.level.keyword() }}{{ clause }}
EXECUTE FUNCTION {{ unit.names.qualified("judge") }}(
    {%- if let Write::Plain(_) = part.write %}{% else %}'{{ part.write.role() }}'{% endif %});
{%- endmacro -%}
-- Refuses a table that the guard does not fit.
CREATE OR REPLACE FUNCTION {{ names.qualified("setup") }}() RETURNS void
{{ shared::as_owner() }}{{ formats(spec) }}{% if spec.when.is_some() %}{{ shared::standard_zones() }}{% endif %}
AS $body$
#variable_conflict use_column
DECLARE
    target regclass := {{ table.oid() }};
    problem text;
BEGIN
    {{ Require::OwnTable(table) }}

    {{ Require::HasColumns(table, columns) }}{{ UserSql::TryOut(table, attribute, spec.when) }}
{%- if let Some(problem) = spec.problem() %}
    {{ Require::Refuse(problem) }}
{%- endif %}
END $body$;

{{ helper() -}}
-- Rows are judged after they are written: as other triggers left them, and not if ON CONFLICT skipped
-- them. Without row security, a hidden row is an error instead of one that passes.
CREATE OR REPLACE FUNCTION {{ judge }}() RETURNS trigger
{{ shared::as_owner() }} SET row_security = off SET jit = off{{ formats(spec) }}
AS $body$
#variable_conflict use_column
DECLARE
    refused text;
{%- if spec.machine().is_some() %}
    step text;
{%- endif %}
    reason text := {{ message() }};
{%- if spec.when.is_some() %}
    {{ shared::declare_zones() }}
{%- endif %}
BEGIN
{%- if spec.skippable %}
    IF {{ shared::paused() }} THEN
        RETURN NULL;
    END IF;
{%- endif %}
{%- if spec.when.is_some() %}
    {{ shared::pin_zones() }}
{%- endif %}
    CASE
{%- for part in parts.iter() %}
{%- match part.write %}
{%- when Write::Mark %}
    WHEN TG_ARGV[0] = 'mark' THEN
        TG_OP := 'DELETE';
{%- when Write::Shift %}
    WHEN TG_NARGS > 0 THEN
{%- when Write::Plain(operation) %}
    WHEN TG_OP = '{{ operation.keyword() }}' THEN
{%- endmatch %}
        {{ part.search }}
{%- endfor %}
{%- if spec.refuses_truncate() %}
    WHEN TG_OP = 'TRUNCATE' THEN
        SELECT {{ key.described_in(rows::OLD) }} INTO refused
        FROM {{ table }} {{ rows::OLD }} WHERE {{ condition_for_truncate() }} LIMIT 1;
        -- TRUNCATE also removes rows that are newer than the snapshot.
        IF NOT FOUND AND {{ shared::has_old_snapshot() }}
            AND {% if table.may_be_partitioned %}greatest(pg_relation_size(TG_RELID),
            (SELECT max(pg_relation_size(p.relid))
                FROM pg_partition_tree(TG_RELID) p)){% else %}pg_relation_size(TG_RELID){% endif %} > 0 THEN
            refused := 'unknown';
            reason := 'above READ COMMITTED it could remove rows that the guard cannot see; use DELETE';
        END IF;
{%- endif %}
    ELSE
        NULL;
    END CASE;
{%- if spec.when.is_some() %}
    {{ shared::unpin_zones() }}
{%- endif %}

    IF refused IS NOT NULL THEN
        {{ error().raise() }} || concat_ws(': ', format(
            '%s on %s refuses to %s row (%s)', {{ attribute }}, {{ table.label() }}, lower(TG_OP), refused),
            {%- if spec.machine().is_some() %} step,{% endif %} reason),
            SCHEMA = TG_TABLE_SCHEMA, TABLE = TG_TABLE_NAME, CONSTRAINT = {{ attribute }},
            DETAIL = refused, HINT = concat(reason);
    END IF;
    RETURN NULL;
END $body$;

{{ UserSql::BeginTriggers(names, &Security::Definer, spec.when.is_some()) }}
{%- for part in parts.iter() %}
{%- if part.write == Write::Shift %}
    -- The argument has the function ask for proof of a shift, which excuses only positions and keys.
{%- endif %}
{%- if part.when.is_some() %}
    -- A trigger's condition runs in the writer's session, so it has `when` only if that is immutable.
    -- Three functions are marked so, but read a setting.
    {{ create_trigger(self, part, part.trial_clause()) }}
    IF EXISTS (
        SELECT FROM pg_trigger t WHERE t.tgrelid = {{ table.oid() }} AND t.tgname = '{{ trigger(part.write.role()) }}'
          AND (t.tgqual::text ~ '[{](COERCEVIAIO|SQLVALUEFUNCTION|ROWCOMPARE|XML|JSON)' OR 'i' <> ANY (
              SELECT CASE WHEN p.proname IN ('quote_ident', 'timezone', 'date_trunc') THEN 's' ELSE p.provolatile END
              FROM regexp_matches(t.tgqual::text, 'funcid ([0-9]+)', 'g') m (called)
              JOIN pg_proc p ON p.oid = m.called[1]::oid)))
    THEN
        {{ create_trigger(self, part, part.plain_clause()) }}
{%- if !part.clause.is_empty() %}
    ELSE
        {{ create_trigger(self, part, part.full_clause()) }}
{%- endif %}
    END IF;
{%- else %}
    {{ create_trigger(self, part, part.plain_clause()) }}
{%- endif %}
{%- endfor %}
{%- if spec.refuses_truncate() %}
    CREATE OR REPLACE TRIGGER "{{ trigger("truncate") }}"
    BEFORE TRUNCATE ON {{ table }}
    FOR EACH STATEMENT EXECUTE FUNCTION {{ judge }}();
{%- endif %}
{{ UserSql::EndTriggers(names, table, attribute, columns) }}
