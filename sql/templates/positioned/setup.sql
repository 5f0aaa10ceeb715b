-- Refuses a table that would fight the triggers, then creates the index and the working tables.
{{ setup::opening() }}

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
