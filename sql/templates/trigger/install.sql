{%- import "shared.sql" as shared -%}
{%- let parts = parts() -%}
-- Refuses a table that the trigger does not fit.
CREATE OR REPLACE FUNCTION {{ names.qualified("setup") }}() RETURNS void
{{ UserSql::Language(spec.security) }}
AS $body$
#variable_conflict use_column
DECLARE
    target regclass := {{ table.oid() }};
    problem text;
BEGIN
{%- if is_on_a_view() %}
    {{ Require::View(table) }}
{%- else if may_be_on_a_view() %}
    IF NOT EXISTS (SELECT FROM pg_class c WHERE c.oid = target AND c.relkind = 'v') THEN
        {{ Require::OwnTable(table) }}
    END IF;
{%- else %}
    {{ Require::OwnTable(table) }}
{%- endif %}

    {{ Require::HasColumns(table, columns) }}{{ UserSql::TryOut(table, attribute, spec.when) }}
{%- if let Some(problem) = spec.problem() %}
    {{ Require::Refuse(problem) }}
{%- endif %}
END $body$;

-- The block names the attribute if its body has a mistake.
DO $named$
BEGIN
{%- for part in parts.iter() %}
CREATE OR REPLACE FUNCTION {{ names.qualified(part.role) }}() RETURNS trigger
{{ UserSql::Language(spec.security) }}
AS $body$
{%- if let Some(proof) = proof_in_function() %}
DECLARE
    {{ IS_SHIFT }} boolean := false;
BEGIN
    -- A shift runs as the owner, and nobody else may ask.
    IF {{ shift::is_hinted_inline() }} AND has_table_privilege(TG_RELID, 'TRIGGER') THEN
        {{ IS_SHIFT }} := {{ proof }};
    END IF;
{%- else %}
BEGIN
{%- endif %}
{%- if spec.skippable %}
    IF {{ shared::paused() }} THEN
        RETURN {{ result() }};
    END IF;
{%- endif %}
{%- if let Some(test) = part.test %}
    IF {{ test }} IS NOT TRUE THEN
        RETURN {{ result() }};
    END IF;
{%- endif %}
{%- if let Some(declare) = part.declare %}
    DECLARE
        {{ declare }}
{%- endif %}
    BEGIN
        {{ part.body }}
    END;
    RETURN {{ result() }};
END $body$;
{% endfor -%}
{{ UserSql::ExplainMistake(table, attribute, "correct its `body` or `declare`", false) }}
END $named$;

{% if let Some(proof) = is_shift %}{% if clause_asks_for_shift() -%}
-- Takes away a hint of a shift that has no proof, before `when` goes by it.
CREATE OR REPLACE FUNCTION {{ names.qualified("gate") }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
BEGIN
    IF NOT {{ proof }} THEN
        PERFORM {{ shift::hint().clear() }};
    END IF;
    RETURN NULL;
END $body$;

{% endif %}{% endif -%}
{{ UserSql::BeginTriggers(names, spec.security, spec.when.is_some()) }}
{%- if clause_asks_for_shift() %}
    CREATE OR REPLACE TRIGGER "{{ names.first_trigger(FiringOrder::Guard, "gate") }}"
    BEFORE {{ gated_events() }} ON {{ table }}
    FOR EACH STATEMENT WHEN ({{ shift::is_hinted_in_clause() }})
    EXECUTE FUNCTION {{ names.qualified("gate") }}();
{%- endif %}
{%- for part in parts.iter() %}
{%- if part.has_lookout %}
    -- This trigger never fires. Its condition tells the next that the update names one of the columns.
    CREATE OR REPLACE TRIGGER "{{ trigger("lookout") }}"
    AFTER UPDATE OF {{ of.list() }} ON {{ table }}
    FOR EACH STATEMENT WHEN ({{ names.hint("named").set_inline("'on'") }} IS NULL)
    EXECUTE FUNCTION {{ names.qualified(part.role) }}();
{%- endif %}
{%- if spec.deferred %}
    -- This kind cannot be replaced. One that is still there is the same.
    IF EXISTS (SELECT FROM pg_trigger t WHERE t.tgrelid = {{ table.oid() }} AND t.tgname = '{{ trigger(part.role) }}')
    THEN
        RETURN;
    END IF;
{%- endif %}
    CREATE {% if spec.deferred %}CONSTRAINT{% else %}OR REPLACE{% endif %} TRIGGER "{{ trigger(part.role) }}"
    {{ spec.timing.keyword() }} {{ part.events }} ON {{ table }}{{ part.referencing }}
    {%- if spec.deferred %} DEFERRABLE INITIALLY DEFERRED{% endif %}
    FOR EACH {{ spec.level.keyword() }}{% if let Some(clause) = part.clause %} WHEN {{ clause }}{% endif %}
    EXECUTE FUNCTION {{ names.qualified(part.role) }}();
{%- endfor %}
{{ UserSql::EndTriggers(names, table, attribute, columns) }}
