-- Refuses a table that would fight the triggers, then creates the index and the working tables.
{{ setup::opening() }}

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
{%- if table.may_be_partitioned %}
        (SELECT format('%s is partitioned by %I, so dropping a partition would leave gaps in its lists; '
                'add that field to `group`, or partition by the group', {{ table.label() }}, a.attname)
         {% filter indent(9) %}{{ require::partition_key() }}{% endfilter %}
         WHERE a.attname <> ALL ({{ group.names() }}) LIMIT 1),
{%- endif %}
        -- Two rows share a position until the statement ends, which only a deferred check allows.
        {% filter indent(8) %}{{ setup::immediate_unique(index.list_literal()) }}{% endfilter %})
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
        {% filter indent(8) %}{{ setup::create_index("index", index) }}{% endfilter %}
    END IF;

    {% filter indent(4) %}{{ setup::create_locks() }}{% endfilter %}

    -- What a statement has done so far. Its rows are deleted before the statement ends.
    CREATE UNLOGGED TABLE {{ log }} AS
    SELECT 0::bigint AS batch, ''::text AS kind, 0 AS sign, 0::bigint AS step,
        {{ group.mirrored("t") }}, {{ key.mirrored("t") }},
        0::bigint AS position, 0::bigint AS wanted, NULL::tid AS tuple
    FROM {{ table }} t WITH NO DATA;
    CREATE INDEX "{{ names.object("log_by_batch") }}" ON {{ log }} (batch);

    {% filter indent(4) %}{{ shifts::create_table() }}{% endfilter %}
END $body$;

SELECT {{ self.object("setup") }}();
