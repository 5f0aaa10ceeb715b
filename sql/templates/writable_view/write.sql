-- Being STABLE, this sees the base as the statement did. It notes who wrote that version of the row,
-- and who has replaced it. Nothing of the writer's runs between this and `write`.
CREATE OR REPLACE FUNCTION {{ names.qualified("look") }}() RETURNS trigger STABLE
{{ UserSql::Language(spec.security) }}
AS $body$
#variable_conflict use_variable
DECLARE
    seen xid[] := (SELECT ARRAY[b.xmin, b.xmax] FROM {{ base.table }} b WHERE {{ is_behind_old() }} LIMIT 1);
BEGIN
    PERFORM {{ names.hint("seen").set_inline("coalesce(seen, '{}')::text") }};
    RETURN CASE TG_OP WHEN 'DELETE' THEN OLD ELSE NEW END;
END $body$;

CREATE OR REPLACE FUNCTION {{ names.qualified("write") }}() RETURNS trigger
{{ UserSql::Language(spec.security) }}
AS $body$
#variable_conflict use_variable
DECLARE
    behind record;
    matches integer := 0;
{%- for lookup in lookups %}
    {{ lookup.found }} record;
{%- endfor %}
{%- if !hidden.is_empty() %}
    present record;
    bounds record;
{%- endif %}
    stored record;
    shown record;
BEGIN
    -- A write to a view locks nothing by itself.
    IF TG_OP <> 'INSERT' THEN
        FOR behind IN
            SELECT {{ base_key.aliased("b") }}, b.xmin AS writer FROM {{ base.table }} b
            WHERE {{ is_behind_old() }} FOR NO KEY UPDATE OF b
        LOOP
            matches := matches + 1;
        END LOOP;
        IF matches = 0 THEN
            RETURN NULL;
        ELSIF matches > 1 THEN
            {{ AmbiguousMatch.raise() }} || format(
                'row (%s) of %s stands for %s rows of %s; give the view''s entity a primary key that is unique',
                {{ key.described_in("OLD") }}, {{ table.label() }}, matches, {{ base.table.label() }});
        END IF;

        -- The statement went by OLD, which may have been overtaken. That is no conflict if this
        -- transaction has had the row all along: it wrote the latest version, and wrote or replaced the one
        -- that the statement saw. A 32-bit ID is widened to ask about it; `xmax` may stand for several.
        IF NOT EXISTS (
            SELECT FROM {{ table }} v WHERE ({{ key.of("v") }}) = ({{ key.of("OLD") }}) AND NOT (
                {{ is_overtaken() }}))
        THEN
            IF NOT EXISTS (
                SELECT FROM (SELECT pg_current_xact_id()::text::bigint,
                    {{ names.hint("seen").get_inline() }}::xid[]) x (own, seen),
                    LATERAL (
                        SELECT unnest(x.seen) UNION ALL
                        SELECT m.xid FROM pg_database d, pg_get_multixact_members(CASE
                            WHEN d.datname = current_database()
                            AND mxid_age(x.seen[2]) BETWEEN 1 AND mxid_age(d.datminmxid) THEN x.seen[2] END) m
                        WHERE m.mode IN ('nokeyupd', 'upd')) early (id),
                    LATERAL (SELECT x.own + (early.id::text::bigint - x.own)::bit(32)::integer,
                        x.own + (behind.writer::text::bigint - x.own)::bit(32)::integer) wide (early, latest)
                WHERE CASE WHEN wide.early BETWEEN x.own AND wide.latest THEN
                    (pg_xact_status(wide.early::text::xid8), pg_xact_status(wide.latest::text::xid8))
                        = ('in progress', 'in progress') END)
            THEN
                {{ SerializationFailure.raise() }} || format(
                    'row (%s) of %s was changed while this statement ran; run it again',
                    {{ key.described_in("OLD") }}, {{ table.label() }});
            END IF;
        END IF;
    END IF;
    IF TG_OP = 'DELETE' THEN
        DELETE FROM {{ base.table }} b WHERE ({{ base_key.of("b") }}) = ({{ base_key.slots_of("behind") }});
        RETURN CASE WHEN FOUND THEN OLD END;
    END IF;
{%- if !hidden.is_empty() %}

    -- A hidden part of a foreign key bounds the lookups if another lookup relies on it, or if it has a
    -- default and so is not what names the row. It then keeps its value, or takes that default.
    IF TG_OP = 'UPDATE' THEN
        SELECT {{ hidden_columns().mirrored("b") }} INTO present FROM {{ base.table }} b
        WHERE ({{ base_key.of("b") }}) = ({{ base_key.slots_of("behind") }});
    ELSE
        SELECT {{ hidden_columns().mirrored("b") }} INTO present FROM {{ base.table }} b WHERE false;
    END IF;
    EXECUTE (
        WITH defaulted (name, expression) AS (
            SELECT a.attname, pg_get_expr(coalesce(d.adbin, y.typdefaultbin), 0)
            FROM pg_attribute a JOIN pg_type y ON y.oid = a.atttypid
            LEFT JOIN pg_attrdef d ON (d.adrelid, d.adnum) = (a.attrelid, a.attnum)
            WHERE a.attrelid = {{ base.table.oid() }} AND a.attgenerated = ''
              AND coalesce(d.adbin, y.typdefaultbin) IS NOT NULL)
        SELECT 'SELECT ' || string_agg(format(
            'CASE WHEN %1$L THEN coalesce($%2$s, %3$s) END AS hidden_%2$s, %4$L::boolean AS is_fixed_%2$s',
            h.is_relied_on OR it.is_fixed, h.number, coalesce(d.expression, 'NULL'), it.is_fixed),
            ', ' ORDER BY h.number)
        FROM (VALUES
{%- for it in hidden %}{% if !loop.first %},{% endif %}
            ({{ loop.index }}, {{ it.column.literal() }}::name, {{ it.is_relied_on }},
                {{ it.may_name_the_row }}, {{ it.beside.names() }})
{%- endfor %}) h (number, name, is_relied_on, may_name_the_row, beside)
        LEFT JOIN defaulted d ON d.name = h.name,
            LATERAL (SELECT d.name IS NOT NULL
                AND NOT (h.may_name_the_row AND h.beside <@ ARRAY(SELECT e.name FROM defaulted e))) it (is_fixed))
    INTO bounds USING {{ hidden_columns().slots_of("present") }};
{%- endif %}
{%- for lookup in lookups %}

    SELECT {{ lookup.key.aliased("l") }}, count(*) OVER () AS matches INTO {{ lookup.found }}
    FROM {{ lookup.source.table }} l WHERE l.{{ lookup.by }} = {{ lookup.column.of("NEW") }}{{ lookup.agreement() }}
{%- for (column, value, is_open) in settled(lookup) %}
      AND ({{ column }} = {{ value }} OR {{ is_open }})
{%- endfor %}
      AND {{ lookup.is_due() }} LIMIT 1;
    IF {{ lookup.found }}.matches > 1 THEN
        {{ AmbiguousMatch.raise() }} || format(
            'in %s, %I = %L matches %s rows of %s; make %I unique there, or write to %s itself',
            {{ table.label() }}, {{ lookup.column.literal() }}, {{ lookup.column.of("NEW") }},
                {{ lookup.found }}.matches,
            {{ lookup.source.table.label() }}, {{ lookup.by.literal() }}, {{ base.table.label() }});
    ELSIF NOT FOUND AND {{ lookup.column.of("NEW") }} IS NOT NULL AND {{ lookup.is_due() }} THEN
        {{ NoMatch.raise() }} || format(
            'in %s, %I = %L matches no row of %s; correct it, or add that row first',
            {{ table.label() }}, {{ lookup.column.literal() }}, {{ lookup.column.of("NEW") }},
                {{ lookup.source.table.label() }}
{%- if !lookup.shown.is_empty() %} || ' for ' || {{ lookup.shown_columns().described_in("NEW") }}{% endif %});
    END IF;
{%- endfor %}

{#- These two use `stored`, `behind` and the variables of the lookups. -#}
{%- macro insert(unit, with_key) %}
        INSERT INTO {{ unit.base.table }} AS b {{ unit.inserted(*with_key) }}
        RETURNING {{ unit.returned() }} INTO stored;
{%- endmacro %}
{%- macro update(unit, with_key) %}
        UPDATE {{ unit.base.table }} b SET
            {{ unit.assignments(*with_key) }}
        WHERE ({{ unit.base_key.of("b") }}) = ({{ unit.base_key.slots_of("behind") }})
        RETURNING {{ unit.returned() }} INTO stored;
{%- endmacro %}
{% if let Some(id) = generated_key() %}
    -- An identity column may be named only if it gets a value.
    IF TG_OP = 'INSERT' AND {{ id.column.of("NEW") }} IS NULL THEN
        {{- insert(self, false) }}
    ELSIF TG_OP = 'UPDATE' AND NOT {{ id.is_changed }} THEN
        {{- update(self, false) }}
    ELSIF TG_OP = 'INSERT' THEN
{%- else %}
    IF TG_OP = 'INSERT' THEN
{%- endif %}
        {{- insert(self, true) }}
    ELSE
        {{- update(self, true) }}
    END IF;
    IF NOT FOUND THEN
        RETURN NULL;
    END IF;

    -- A row that the view does not show is returned as the base has it.
{%- for column in plain %}
    {% call shared::assign(column.column) %}stored.{{ column.slot }}{% endcall %}
{%- endfor %}
    SELECT v.* INTO shown FROM {{ table }} v WHERE ({{ key.of("v") }}) = ({{ key.of("NEW") }}) LIMIT 1;
    IF FOUND THEN
        RETURN shown;
    ELSIF EXISTS (SELECT FROM pg_class c, pg_options_to_table(c.reloptions) o
        WHERE c.oid = TG_RELID AND o.option_name = 'check_option')
    THEN
        RAISE with_check_option_violation USING MESSAGE = format(
            '%s has a CHECK OPTION, and would not show the row that was written', {{ table.label() }});
    END IF;
    RETURN NEW;
END $body$;
