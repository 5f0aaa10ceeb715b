-- Refuses a table that would fight the triggers, then creates the index and the working tables.
CREATE FUNCTION {{ self.object("setup") }}() RETURNS void
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
DECLARE
    target regclass := {{ table.oid() }};
    key_numbers int2[] := ARRAY(SELECT a.attnum FROM pg_attribute a
        WHERE a.attrelid = target AND a.attname = ANY ({{ key.names() }}));
    problem text;
BEGIN
{%- include "unit/requirements.sql" %}

    SELECT coalesce(
        CASE WHEN NOT ARRAY[y.oid, y.typbasetype] && '{int2,int4,int8}'::regtype[]::oid[] THEN format(
            'column %I of %s is not an integer; run: ALTER TABLE %2$s ALTER COLUMN %1$I TYPE integer USING %1$I::integer;',
            a.attname, {{ table.label() }}) END,
        CASE WHEN a.atthasdef OR a.attidentity <> '' OR y.typdefault IS NOT NULL THEN format(
            'column %I of %s has a default, so every new row would seem to ask for that position; '
            'run: ALTER TABLE %2$s ALTER COLUMN %1$I %3$s;', a.attname, {{ table.label() }},
            CASE WHEN a.attidentity <> '' THEN 'DROP IDENTITY'
                 WHEN y.typdefault IS NULL THEN 'DROP DEFAULT'
                 ELSE 'DROP DEFAULT, ALTER COLUMN ' || quote_ident(a.attname) || ' TYPE ' || y.typbasetype::regtype END) END,
{%- if skip.is_some() %}
        CASE WHEN a.attnotnull THEN format(
            'column %I of %s is NOT NULL, but a skipped row has no position; '
            'run: ALTER TABLE %2$s ALTER COLUMN %1$I DROP NOT NULL;', a.attname, {{ table.label() }}) END,
{%- endif %}
        -- Two rows share a position until the statement ends, which only a deferred check allows.
        (SELECT format('%I on %s is checked before the triggers have made room for a row; run: %s',
                ic.relname, {{ table.label() }},
                CASE WHEN c.oid IS NOT NULL THEN format(
                    'ALTER TABLE %s DROP CONSTRAINT %I, ADD CONSTRAINT %2$I %s DEFERRABLE INITIALLY DEFERRED;',
                    {{ table.label() }}, c.conname, replace(pg_get_constraintdef(c.oid), ' DEFERRABLE', ''))
                ELSE format(
                    'DROP INDEX %I.%I; ALTER TABLE %s ADD CONSTRAINT %2$I UNIQUE (%4$s) DEFERRABLE INITIALLY DEFERRED;',
                    ${schema_name}, ic.relname, {{ table.label() }}, {{ index.list_literal() }}) END)
         FROM pg_index i
         JOIN pg_class ic ON ic.oid = i.indexrelid
         LEFT JOIN pg_constraint c ON c.conindid = i.indexrelid AND c.contype IN ('p', 'u', 'x')
         WHERE i.indrelid = target AND (i.indisunique OR i.indisexclusion) AND c.condeferred IS NOT TRUE
           AND a.attnum = ANY ((i.indkey::int2[])[:i.indnkeyatts - 1])
           AND NOT (i.indkey::int2[])[:i.indnkeyatts - 1] @> key_numbers
         LIMIT 1))
    INTO problem
    FROM pg_attribute a JOIN pg_type y ON y.oid = a.atttypid
    WHERE a.attrelid = target AND a.attname = {{ position.literal() }};
    IF problem IS NOT NULL THEN
        {{ shared::raise(TriggerError::UnsuitableTable) }} || problem;
    END IF;

    IF NOT EXISTS (
        SELECT FROM (
            {% filter indent(12) %}{{ catalog::ordered_indexes("target") }}{% endfilter %}
        ) existing
        WHERE existing.columns[:{{ group.len() }}] @> {{ group.names() }}
          AND existing.columns[{{ group.len() + 1 }}] = {{ position.literal() }})
    THEN
        IF to_regclass(format('%I.%I', ${schema_name}, '{{ names.object("index") }}')) IS NOT NULL THEN
            DROP INDEX {{ self.object("index") }};
        END IF;
        CREATE INDEX "{{ names.object("index") }}" ON {{ table }} ({{ index.list() }});
    END IF;

    -- A row for each list that has been written. Its row type also names a list in the functions.
    -- `coalesce` takes a column's type and collation without its domain or length.
    CREATE UNLOGGED TABLE {{ locks }} AS
    SELECT {{ group.mirrored("t") }}, NULL::xid8 AS holder
    FROM {{ table }} t WITH NO DATA;
    -- Inside an array, NULL equals NULL.
    CREATE UNIQUE INDEX "{{ names.object("locks_by_list") }}" ON {{ locks }} ({{ group.slot_arrays() }});

    -- What a statement has done so far. Its rows are deleted before the statement ends.
    CREATE UNLOGGED TABLE {{ log }} AS
    SELECT 0::bigint AS batch, ''::text AS kind, 0 AS sign, 0::bigint AS step,
        {{ group.mirrored("t") }}, {{ key.mirrored("t") }},
        0::bigint AS position, 0::bigint AS wanted, NULL::tid AS tuple
    FROM {{ table }} t WITH NO DATA;
    CREATE INDEX "{{ names.object("log_by_batch") }}" ON {{ log }} (batch);
END $body$;

SELECT {{ self.object("setup") }}();
