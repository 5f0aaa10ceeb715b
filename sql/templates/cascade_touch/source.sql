{#- The functions and triggers for the writes to `source`. Without sorting, a DISTINCT that was
    planned for one row still hashes 100,000. -#}
{%- let touch = names.qualified("touch") -%}
{%- for operation in operations -%}
{%- let is_update = *operation == Operation::Update -%}
{%- let function = self.function(source, operation.name()) -%}
CREATE OR REPLACE FUNCTION {{ function }}() RETURNS trigger
{{ Steps::Settings(self) }} SET enable_sort = off
AS $body$
#variable_conflict use_column
<<ours>>
DECLARE
    {{ shared::declare_statement() }}
    others boolean := {{ names.open_writes().end() }} IS TRUE;
    is_awaited boolean := ({{ names.hint("waiting").get() }} <> '') IS TRUE;
{%- if has_shortcut(source) %}
{%- if spec.stamp.value.is_none() %}
    {{ Steps::DeclareTouch }}
{%- endif %}
    parent {{ keys }};
    lone boolean;
{%- if is_update %}
    former {{ keys }};
    changed boolean;
    touched bigint;
{%- endif %}
    unused text;
{%- endif %}
{%- if is_update && !source.is_link %}
    {{ Stamps::DeclareTouch }}
    is_touch boolean;
{%- endif %}
    parents {{ keys }}[];
BEGIN
    {{ RowSecurity::AdmitPolicies(names, &reached()) }}
{%- if is_update && !source.is_link %}
    IF orm_triggers_touch <> '' THEN
        {{ Stamps::VerifyTouch }}
        is_touch := {{ change.is_touch() }};
    END IF;
{%- endif %}
    IF NOT {{ shared::paused() }}{% if is_update %} AND ({{ shared::shifting() }}) IS NOT TRUE{% endif %} THEN
{%- if has_shortcut(source) %}
        -- The common case: one row.
        SELECT {{ referring.of("n") }}{% if is_update %}, {{ referring.of("o") }}{% endif %},
            NOT EXISTS (SELECT FROM {{ written(source, operation) }} OFFSET 1) AND NOT (ours.others OR ours.is_awaited)
{%- if source.is_link %}{% if let Some(link) = link %}
                AND ({{ link.referring.of("n") }}{% if is_update %}, {{ link.referring.of("o") }}{% endif %})
                    IS NOT NULL
{%- endif %}{% endif %}
{%- if is_update %},
            {{ differ(source, source.version("o").as_str(), source.version("n").as_str()) }}
{%- endif %}
        INTO {{ referring.slots_of("parent") }}{% if is_update %}, {{ referring.slots_of("former") }}{% endif %},
            lone{% if is_update %}, changed{% endif %}
        FROM {{ written(source, operation) }} n{% if is_update %}, old_rows o{% endif %} LIMIT 1;
        IF lone THEN
{%- if is_update %}
            IF changed IS NOT TRUE THEN
                RETURN NULL;
            END IF;
{%- endif %}
{%- if spec.stamp.value.is_none() %}
            -- A row that advances to now() cannot do so again, and needs no mark. A column that
            -- rounds the time can: hence the limit.
            IF {% if is_update %}parent = former
                AND {% endif %}pg_trigger_depth() < {{ number::unmarked_touch_depth() }}
            THEN
                {{ Steps::BeginTouch(self) }}
                UPDATE {{ parent.table }} {{ PARENT }} SET {{ column }} = {{ value() }}
                WHERE ({{ referenced.of(PARENT) }}) = ({{ referring.slots_of("ours.parent") }})
                  AND ({{ column.of(PARENT) }} < {{ value() }}) IS NOT FALSE;
                {{ Steps::EndTouch }}
                IF FOUND THEN
                    RETURN NULL;
                END IF;
{%- if is_update && spec.to_parent.to == spec.parent_key %}
            ELSIF pg_trigger_depth() < {{ number::unmarked_touch_depth() }} THEN
                -- A move. With the lower parent locked, the order of the update does not matter.
                PERFORM FROM {{ parent.table }} {{ PARENT }}
                WHERE ({{ referenced.of(PARENT) }}) = ({{ referring.slots_of("(least(ours.parent, ours.former))") }})
                FOR NO KEY UPDATE;
                {{ Steps::BeginTouch(self) }}
                UPDATE {{ parent.table }} {{ PARENT }} SET {{ column }} = {{ value() }}
                WHERE ({{ referenced.of(PARENT) }}) IN (({{ referring.slots_of("ours.parent") }}),
                    ({{ referring.slots_of("ours.former") }}))
                  AND ({{ column.of(PARENT) }} < {{ value() }}) IS NOT FALSE;
                GET DIAGNOSTICS touched = ROW_COUNT;
                {{ Steps::EndTouch }}
                IF touched = 2 THEN
                    RETURN NULL;
                END IF;
{%- endif %}
            END IF;
{%- endif %}
            unused := {{ touch }}(ARRAY[parent{% if is_update %}, former{% endif %}], false);
            RETURN NULL;
        END IF;
{%- endif %}
{%- if is_update %}
        -- The key may have changed, so old and new rows pair by their order. A FULL JOIN is never
        -- a nested loop, whatever size the plan was made for.
        WITH changed_rows AS (
            SELECT (v.version).*
            FROM (SELECT row_number() OVER () AS place, {{ source.version("r") }} AS version FROM old_rows r) o
            FULL JOIN (SELECT row_number() OVER () AS place, {{ source.version("r") }} AS version FROM new_rows r) n
                ON n.place = o.place,
                LATERAL (VALUES (o.version), (n.version)) v (version)
            WHERE {{ differ(source, "(o.version)", "(n.version)") }}
        )
{%- endif %}
        SELECT array_agg(ROW(k.*)::{{ keys }}) INTO parents FROM (
{%- if is_update %}
            {{ Steps::ParentKeys(self, source, &"changed_rows") }}
{%- else %}
            {{ Steps::ParentKeys(self, source, &written(source, operation)) }}
{%- endif %}
        ) k WHERE k.* IS NOT NULL;
    END IF;
    IF parents IS NOT NULL OR is_awaited AND NOT others THEN
        PERFORM {{ touch }}(parents, others);
    END IF;
    RETURN NULL;
END $body$;

CREATE OR REPLACE TRIGGER "{{ trigger(source, operation.name()) }}"
AFTER {{ operation.keyword() }} ON {{ source.table }} REFERENCING {{ operation.transition_tables() }}
FOR EACH STATEMENT EXECUTE FUNCTION {{ function }}();

{% if *operation == Operation::Delete -%}
-- The parents are found before the rows are gone, and touched once it is clear that they stay.
CREATE OR REPLACE FUNCTION {{ self.function(source, "truncate") }}() RETURNS trigger
{{ shared::as_owner() }} SET row_security = off
AS $body$
#variable_conflict use_column
BEGIN
    {{ RowSecurity::AdmitPolicies(names, &reached_from(source)) }}
    IF TG_WHEN = 'AFTER' THEN
        PERFORM {{ touch }}(NULL, false) WHERE {{ names.hint("waiting").get_inline() }} <> '';
    ELSIF NOT {{ shared::paused() }} THEN
        PERFORM {{ Steps::ForgetVisits }};
        PERFORM {{ touch }}(array_agg(ROW(k.*)::{{ keys }}), true) FROM (
            {{ Steps::ParentKeys(self, source, source.table) }}
        ) k;
    END IF;
    RETURN NULL;
END $body$;
{% for (role, timing) in TRUNCATE_TRIGGERS %}
CREATE OR REPLACE TRIGGER "{{ trigger(source, role) }}"
{{ timing }} TRUNCATE ON {{ source.table }}
FOR EACH STATEMENT EXECUTE FUNCTION {{ self.function(source, "truncate") }}();
{% endfor %}
{% endif -%}
{%- if loop.last -%}
-- This trigger never fires. Its condition does the work, for less than a call costs.
CREATE OR REPLACE TRIGGER "{{ trigger(source, "open") }}"
BEFORE {{ events() }} ON {{ source.table }}
FOR EACH STATEMENT WHEN ({{ names.open_writes().begin() }}
    OR {{ Steps::ForgetVisits }})
EXECUTE FUNCTION {{ function }}();

{{ Stamps::Pin(&trigger(source, "pin"), source.table, source.columns, function) }}
{%- endif -%}
{%- endfor -%}
