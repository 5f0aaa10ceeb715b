-- Refuses a table that would fight the triggers, then creates the index and the working tables.
{{ Setup::Opening(self, columns, &problem()) }}

    IF NOT EXISTS (
        SELECT FROM (
            {{ PgCatalog::OrderedIndexes("target") }}
        ) existing
        WHERE existing.columns[:{{ group.len() }}] @> {{ group.names() }}
          AND existing.columns[{{ group.len() + 1 }}] = {{ position.literal() }})
    THEN
        {{ Setup::CreateIndex(self, "index", index) }}
    END IF;

    {{ Setup::CreateLocks(self) }}

    -- What a statement has done so far. Its rows are deleted before the statement ends.
    CREATE UNLOGGED TABLE {{ log }} AS
    SELECT 0::bigint AS batch, ''::text AS kind, 0 AS sign, 0::bigint AS step,
        {{ group.mirrored("t") }}, {{ key.mirrored("t") }},
        0::bigint AS position, 0::bigint AS wanted, NULL::tid AS tuple
    FROM {{ table }} t WITH NO DATA;
    CREATE INDEX "{{ names.object("log_by_batch") }}" ON {{ log }} (batch{% if sparse %}, {{ key.slots() }}{% endif %});

    {{ Shifts::CreateTable(self) }}
{%- if functions().is_some() %}

    PERFORM {{ qualified("setup_functions") }}();
{%- endif %}
END $body$;

{{ Types::RunSetup(names, &table.comparing(columns)) }}
