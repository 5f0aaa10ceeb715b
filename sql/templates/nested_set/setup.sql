-- Refuses a table that would fight the triggers, then creates the indexes and the working tables.
{{ Setup::Opening(self, columns, &problem()) }}

    -- Numbering such a tree would flatten it. One that has its triggers already is not numbered.
    IF NOT EXISTS (
        SELECT FROM pg_trigger t WHERE t.tgrelid = target AND t.tgname = '{{ first_trigger("open") }}')
        AND EXISTS (SELECT FROM {{ table }} t WHERE t.{{ left }} < t.{{ right }})
    THEN
        SELECT format('the keys of a tree in %s describe a hierarchy, but none of its rows has a parent; '
                'clear the keys, or run: UPDATE %1$s c SET %2$I = (SELECT p.%3$I FROM %1$s p WHERE %4$s %5$s '
                'ORDER BY p.%6$I DESC LIMIT 1) WHERE EXISTS (SELECT FROM %1$s p WHERE %4$s %5$s) '
                'AND NOT EXISTS (SELECT FROM %1$s p WHERE %4$s p.%2$I '
                '{% if zero_is_root %}<> 0{% else %}IS NOT NULL{% endif %});',
                {{ table.label() }}, {{ parent.literal() }}, {{ id.literal() }},
                (SELECT string_agg(format('p.%I IS NOT DISTINCT FROM c.%1$I AND', tree.name), ' ')
                 FROM unnest({{ group.names() }}) tree (name)),
                format('p.%I < c.%1$I AND c.%I < p.%2$I', {{ left.literal() }}, {{ right.literal() }}),
                    {{ left.literal() }})
        INTO problem
        FROM (SELECT count({{ parent_of("t") }}) OVER tree AS children,
                  t.{{ left }} < t.{{ right }} AND t.{{ right }} < max(t.{{ right }})
                      OVER (tree ORDER BY t.{{ left }} RANGE BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS is_inside
              FROM {{ table }} t WINDOW tree AS (PARTITION BY {{ group.of("t") }})) r
        WHERE r.is_inside AND r.children = 0 LIMIT 1;
    END IF;
    IF problem IS NOT NULL THEN
        {{ UnsuitableTable.raise() }} || problem;
    END IF;
{%- for (role, index) in INDEX_ROLES.iter().zip(indexes.iter()) %}

    IF NOT EXISTS (
        SELECT FROM (
            {{ PgCatalog::OrderedIndexes("target") }}
        ) existing
        WHERE existing.columns[:{{ index.len() }}] = {{ index.names() }})
    THEN
        {{ Setup::CreateIndex(self, role, index) }}
    END IF;
{%- endfor %}

    {{ Setup::CreateLocks(self) }}

    -- What a statement has done so far: an entry for each row. They are deleted before it ends.
    --   kind        inserted, updated, deleted; or damaged, which names only a tree
    --   step        orders the entries as the rows were written
    --   old_...     where the node stood before
    --   moves       it leaves its place among its siblings
    --   asked       the left key that the writer gave it
    --   by_point    its parent is to follow from that key
    -- The functions also use the row type for a node. `parent` is NULL for a root.
    CREATE UNLOGGED TABLE {{ log }} AS
    SELECT 0::bigint AS batch, ''::text AS kind, 0::bigint AS step,
        {{ key.mirrored("t") }}, {{ group.mirrored("t") }}, {{ order.columns.mirrored("t") }},
        coalesce(t.{{ parent }}, NULL) AS parent, 0::bigint AS left_key, 0::bigint AS right_key, 0::bigint AS level,
        {{ group.slots_renamed("r", "old_") }}, coalesce(t.{{ parent }}, NULL) AS old_parent,
        0::bigint AS old_left, 0::bigint AS old_right, false AS moves, 0::bigint AS asked, false AS by_point
    FROM {{ table }} t, LATERAL (SELECT {{ group.mirrored("t") }}) r WITH NO DATA;
    CREATE INDEX "{{ names.object("log_by_batch") }}" ON {{ log }} (batch);

    {{ Shifts::CreateTable(self) }}
{%- if functions().is_some() %}

    PERFORM {{ qualified("setup_functions") }}();
{%- endif %}
END $body$;

{{ Types::RunSetup(names, &table.comparing(columns)) }}
