CREATE OR REPLACE FUNCTION {{ names.qualified("write") }}() RETURNS trigger
{{ user_sql::language(spec.security) }}
AS $body$
#variable_conflict use_variable
DECLARE
    behind record;
    matches integer := 0;
{%- for lookup in lookups %}
    {{ lookup.found }} record;
{%- endfor %}
    stored record;
    shown record;
BEGIN
    -- A write to a view locks nothing by itself.
    IF TG_OP <> 'INSERT' THEN
        FOR behind IN
            SELECT {{ base_key.aliased("b") }}, b.xmin AS writer FROM {{ base.table }} b
            WHERE {{ self.is_behind_old() }} FOR NO KEY UPDATE OF b
        LOOP
            matches := matches + 1;
        END LOOP;
        IF matches = 0 THEN
            RETURN NULL;
        ELSIF matches > 1 THEN
            {{ shared::raise(TriggerError::AmbiguousMatch) }} || format(
                'row (%s) of %s stands for %s rows of %s; give the view''s entity a primary key that is unique',
                {{ key.described_in("OLD") }}, {{ table.label() }}, matches, {{ base.table.label() }});
        END IF;

        -- The statement went by OLD, which another transaction may have overtaken. The row's 32-bit
        -- `xmin` is widened to ask whether it was this one.
        IF NOT EXISTS (
            SELECT FROM {{ table }} v WHERE ({{ key.of("v") }}) = ({{ key.of("OLD") }}) AND NOT (
                {{ self.is_overtaken()|indent(12) }}))
        THEN
            IF (SELECT pg_xact_status((own + (behind.writer::text::bigint - own)::bit(32)::integer)::text::xid8)
                FROM (SELECT pg_current_xact_id()::text::bigint) x (own)) IS DISTINCT FROM 'in progress'
            THEN
                {{ shared::raise(TriggerError::SerializationFailure) }} || format(
                    'row (%s) of %s was changed while this statement ran; run it again',
                    {{ key.described_in("OLD") }}, {{ table.label() }});
            END IF;
        END IF;
    END IF;
    IF TG_OP = 'DELETE' THEN
        DELETE FROM {{ base.table }} b WHERE ({{ base_key.of("b") }}) = ({{ base_key.slots_of("behind") }});
        RETURN CASE WHEN FOUND THEN OLD END;
    END IF;
{%- for lookup in lookups %}

    SELECT {{ lookup.key.aliased("l") }}, count(*) OVER () AS matches INTO {{ lookup.found }}
    FROM {{ lookup.source.table }} l WHERE l.{{ lookup.by }} = {{ lookup.column.of("NEW") }} AND {{ lookup.is_changed }};
    IF {{ lookup.found }}.matches > 1 THEN
        {{ shared::raise(TriggerError::AmbiguousMatch) }} || format(
            'in %s, %I = %L matches %s rows of %s; make %I unique there, or write to %s itself',
            {{ table.label() }}, {{ lookup.column.literal() }}, {{ lookup.column.of("NEW") }}, {{ lookup.found }}.matches,
            {{ lookup.source.table.label() }}, {{ lookup.by.literal() }}, {{ base.table.label() }});
    ELSIF NOT FOUND AND {{ lookup.column.of("NEW") }} IS NOT NULL AND {{ lookup.is_changed }} THEN
        {{ shared::raise(TriggerError::NoMatch) }} || format(
            'in %s, %I = %L matches no row of %s; correct it, or add that row first',
            {{ table.label() }}, {{ lookup.column.literal() }}, {{ lookup.column.of("NEW") }}, {{ lookup.source.table.label() }});
    END IF;
{%- endfor %}

{%- macro insert(with_key) %}
        INSERT INTO {{ base.table }} AS b {{ self.inserted(with_key.clone())|indent(4) }}
        RETURNING {{ self.returned() }} INTO stored;
{%- endmacro %}
{%- macro update(with_key) %}
        UPDATE {{ base.table }} b SET
            {{ self.assignments(with_key.clone())|indent(8) }}
        WHERE ({{ base_key.of("b") }}) = ({{ base_key.slots_of("behind") }})
        RETURNING {{ self.returned() }} INTO stored;
{%- endmacro %}
{% if let Some(id) = self.generated_key() %}
    -- An identity column may be named only if it gets a value.
    IF TG_OP = 'INSERT' AND {{ id.column.of("NEW") }} IS NULL THEN
        {{- insert(false) }}
    ELSIF TG_OP = 'UPDATE' AND NOT {{ id.is_changed }} THEN
        {{- update(false) }}
    ELSIF TG_OP = 'INSERT' THEN
{%- else %}
    IF TG_OP = 'INSERT' THEN
{%- endif %}
        {{- insert(true) }}
    ELSE
        {{- update(true) }}
    END IF;
    IF NOT FOUND THEN
        RETURN NULL;
    END IF;

    -- A row that the view does not show is returned as the base has it.
{%- for column in plain %}
    {{ column.column.assign(format!("stored.{}", column.slot)) }}
{%- endfor %}
    SELECT v.* INTO shown FROM {{ table }} v WHERE ({{ key.of("v") }}) = ({{ key.of("NEW") }});
    IF FOUND THEN
        RETURN shown;
    ELSIF EXISTS (SELECT FROM pg_class c, pg_options_to_table(c.reloptions) o WHERE c.oid = TG_RELID AND o.option_name = 'check_option') THEN
        RAISE with_check_option_violation USING MESSAGE = format(
            '%s has a CHECK OPTION, and would not show the row that was written', {{ table.label() }});
    END IF;
    RETURN NEW;
END $body$;
