{%- let (agreeing, mode) = self.agreeing_actions() -%}
-- Refuses a table that would fight the triggers, then creates the indexes and the working tables.
{{ setup::opening() }}

    SELECT found.problem INTO problem
    FROM pg_attribute a JOIN pg_type y ON y.oid = a.atttypid,
        LATERAL (SELECT a.attname IN ({{ left.literal() }}, {{ right.literal() }})) role (is_key),
        coalesce(
            CASE WHEN NOT ARRAY[y.oid, y.typbasetype] && '{int2,int4,int8}'::regtype[]::oid[]
                    OR role.is_key AND y.typlen = 2 THEN format(
                'column %I of %s is not an integer, or too small a one; '
                'run: ALTER TABLE %2$s ALTER COLUMN %1$I TYPE integer USING %1$I::integer;',
                a.attname, {{ table.label() }}) END,
            -- Two zeros stand for no keys at all.
            CASE WHEN a.attname = {{ left.literal() }} AND (a.atthasdef OR a.attidentity <> '' OR y.typdefault IS NOT NULL)
                    AND 2 > (SELECT count(*) FROM pg_attrdef d
                             JOIN pg_attribute k ON k.attrelid = d.adrelid AND k.attnum = d.adnum
                             WHERE d.adrelid = target AND k.attname IN ({{ left.literal() }}, {{ right.literal() }})
                               AND pg_get_expr(d.adbin, d.adrelid) ~ '^[('']*0[)'']*(::[a-z]+)?$') THEN format(
                'column %I of %s has a default, so every new row would seem to ask for that place; '
                'run: ALTER TABLE %2$s %3$sALTER COLUMN %1$I SET DEFAULT 0, ALTER COLUMN %4$I SET DEFAULT 0;',
                a.attname, {{ table.label() }},
                CASE WHEN a.attidentity <> '' THEN format('ALTER COLUMN %I DROP IDENTITY, ', a.attname) END,
                {{ right.literal() }}) END,
            -- Two rows share a key until the statement ends, which only a deferred check allows.
            {% filter indent(12) %}{{ setup::immediate_unique(INDEXED_COLUMNS) }}{% endfilter %}
        ) found (problem)
    WHERE a.attrelid = target AND a.attname = ANY ({{ derived.names() }}) AND found.problem IS NOT NULL;

    problem := coalesce(problem,
        (SELECT format('column %I of %s cannot be compared with the key by an index; '
                'run: ALTER TABLE %2$s ALTER COLUMN %1$I TYPE %3$s%4$s USING %1$I::text::%3$s;',
                p.attname, {{ table.label() }}, format_type(k.atttypid, k.atttypmod),
                ' COLLATE ' || nullif(k.attcollation, 0)::regcollation)
         FROM pg_attribute p JOIN pg_type py ON py.oid = p.atttypid,
              pg_attribute k JOIN pg_type ky ON ky.oid = k.atttypid,
              LATERAL (SELECT ARRAY[coalesce(nullif(py.typbasetype, 0), py.oid),
                                    coalesce(nullif(ky.typbasetype, 0), ky.oid)]::regtype[]) pair (types)
         WHERE p.attrelid = target AND p.attname = {{ parent.literal() }}
           AND k.attrelid = target AND k.attname = {{ id.literal() }}
           AND NOT (p.attcollation = k.attcollation AND (pair.types[1] = pair.types[2]
               OR pair.types <@ '{int2,int4,int8}' OR pair.types <@ '{text,varchar}'))),
        (SELECT format('the action of foreign key %I on %s contradicts on_delete = "{{ mode }}"; '
                'change that option, or run: ALTER TABLE %2$s DROP CONSTRAINT %1$I, ADD CONSTRAINT %1$I %3$s;',
                c.conname, {{ table.label() }}, regexp_replace(pg_get_constraintdef(c.oid),
                    ' ON DELETE (CASCADE|RESTRICT|SET (NULL|DEFAULT)( [(].*[)])?)', ''))
         FROM pg_constraint c JOIN pg_attribute p ON p.attrelid = target AND p.attnum = ANY (c.conkey)
         WHERE c.conrelid = target AND c.confrelid = target AND p.attname = {{ parent.literal() }}
           AND c.confdeltype NOT IN ({{ agreeing }})
         LIMIT 1));
    -- Numbering such a tree would flatten it. One that has its triggers already is not numbered.
    IF problem IS NULL AND NOT EXISTS (
        SELECT FROM pg_trigger t WHERE t.tgrelid = target AND t.tgname = '{{ self.first_trigger("open") }}')
    THEN
        SELECT format('the keys of a tree in %s describe a hierarchy, but none of its rows has a parent; '
                'clear the keys, or run: UPDATE %1$s c SET %2$I = (SELECT p.%3$I FROM %1$s p WHERE %4$s %5$s '
                'ORDER BY p.%6$I DESC LIMIT 1) WHERE EXISTS (SELECT FROM %1$s p WHERE %4$s %5$s) '
                'AND NOT EXISTS (SELECT FROM %1$s p WHERE %4$s p.%2$I {% if zero_is_root %}<> 0{% else %}IS NOT NULL{% endif %});',
                {{ table.label() }}, {{ parent.literal() }}, {{ id.literal() }},
                (SELECT string_agg(format('p.%I IS NOT DISTINCT FROM c.%1$I AND', tree.name), ' ')
                 FROM unnest({{ group.names() }}) tree (name)),
                format('p.%I < c.%1$I AND c.%I < p.%2$I', {{ left.literal() }}, {{ right.literal() }}), {{ left.literal() }})
        INTO problem
        FROM (SELECT count({{ self.parent_of("t") }}) OVER tree AS children,
                  t.{{ left }} < t.{{ right }} AND t.{{ right }} < max(t.{{ right }})
                      OVER (tree ORDER BY t.{{ left }} RANGE BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS is_inside
              FROM {{ table }} t WINDOW tree AS (PARTITION BY {{ group.of("t") }})) r
        WHERE r.is_inside AND r.children = 0;
    END IF;
    IF problem IS NOT NULL THEN
        {{ shared::raise(TriggerError::UnsuitableTable) }} || problem;
    END IF;
{%- for (role, index) in INDEX_ROLES.iter().zip(indexes.iter()) %}

    IF NOT EXISTS (
        SELECT FROM (
            {% filter indent(12) %}{{ catalog::ordered_indexes("target") }}{% endfilter %}
        ) existing
        WHERE existing.columns[:{{ index.len() }}] = {{ index.names() }})
    THEN
        {% filter indent(8) %}{{ setup::create_index(role, index) }}{% endfilter %}
    END IF;
{%- endfor %}

    {% filter indent(4) %}{{ setup::create_locks() }}{% endfilter %}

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
        {{ key.mirrored("t") }}, {{ group.mirrored("t") }}, {{ order.mirrored("t") }},
        coalesce(t.{{ parent }}, NULL) AS parent, 0::bigint AS left_key, 0::bigint AS right_key, 0::bigint AS level,
        {{ group.slots_renamed("r", "old_") }}, coalesce(t.{{ parent }}, NULL) AS old_parent,
        0::bigint AS old_left, 0::bigint AS old_right, false AS moves, 0::bigint AS asked, false AS by_point
    FROM {{ table }} t, LATERAL (SELECT {{ group.mirrored("t") }}) r WITH NO DATA;
    CREATE INDEX "{{ names.object("log_by_batch") }}" ON {{ log }} (batch);

    {% filter indent(4) %}{{ shifts::create_table() }}{% endfilter %}
END $body$;

SELECT {{ self.object("setup") }}();
