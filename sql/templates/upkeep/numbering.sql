{%- import "numbers.sql" as number -%}
{#- Problems, as in `unit/require.sql`, of the columns that a list or a tree numbers. `a` is such a
    column, and `y` its type. They use `target` and `busy`. -#}

{%- match self -%}

{#- The first arguments of the `coalesce` in a `problem.sql`. -#}
{%- when Self::Requirements(unit, columns) -%}
{{ Require::Generated(columns) }},
{{ Types::Incomparable(unit.names, unit.table, &[unit.key.names(), unit.group.names()].join(" || ")) }},
{{ Require::NotAKey(unit.key) }},
{{ RowSecurity::Problem(unit.commands) }}

{%- when Self::IsNoInteger -%}
NOT ARRAY[y.oid, y.typbasetype] && '{int2,int4,int8}'::regtype[]::oid[]

{%- when Self::NoBigint(columns) -%}
CASE WHEN 'int8'::regtype NOT IN (y.oid, y.typbasetype) THEN format(
    'column %I of %s is no bigint, which sparse numbers need; run: ALTER TABLE %2$s %3$s;', a.attname, target,
    (SELECT string_agg(format('ALTER COLUMN %I TYPE bigint USING %1$I::bigint', c.name), ', ')
     FROM unnest(ARRAY[{{ columns }}]) c (name))) END

{%- when Self::NotAnInteger -%}
format('column %I of %s is not an integer or a plain domain of one, or is too small; '
    'run: ALTER TABLE %2$s %3$sALTER COLUMN %1$I TYPE integer USING %1$I::integer;', a.attname, target,
    CASE WHEN y.typcategory <> 'N' THEN format('ALTER COLUMN %I DROP DEFAULT, ', a.attname) END)

{#- PostgreSQL checks a domain before any trigger can fill in a value. A check passes only as bounds that
    admit the numbers from `lowest` to `highest`. -#}
{%- when Self::StrictDomain(lowest, highest, needs_null) -%}
(SELECT format('column %I of %s has the domain %s, which could refuse NULL or a number that the triggers write; '
        'give the column a plain integer type, or run: %s', a.attname, target, y.oid::regtype,
        string_agg(DISTINCT format('ALTER DOMAIN %s DROP %s;', y.oid::regtype, rule.name), ' '))
 FROM (SELECT 'NOT NULL' WHERE y.typnotnull AND {{ needs_null }}
       UNION ALL
       SELECT format('CONSTRAINT %I', k.conname)
       FROM pg_constraint k, string_to_table(pg_get_expr(k.conbin, 0), ' AND ') part,
           regexp_match(part, '^[(]+VALUE ([<>]=?) ''?(-?[0-9]+)[^ ]*$') bound
       WHERE k.contypid = y.oid AND CASE bound[1]
           WHEN '>' THEN bound[2]::numeric >= {{ lowest }} WHEN '>=' THEN bound[2]::numeric > {{ lowest }}
           WHEN '<' THEN bound[2]::numeric <= {{ highest }} WHEN '<=' THEN bound[2]::numeric < {{ highest }}
           ELSE true END) rule (name)
 HAVING count(*) > 0)

{#- The triggers would put back what the action writes, and leave a row that the key refuses. -#}
{%- when Self::ActedOn -%}
(SELECT format('the action of foreign key %I on %s writes %I, which the triggers keep; '
        'run: ALTER TABLE %2$s DROP CONSTRAINT %1$I;', k.conname, target, a.attname)
 FROM pg_constraint k WHERE k.conrelid = target AND a.attnum = ANY (k.conkey)
   AND (k.confdeltype IN ('n', 'd') OR k.confupdtype IN ('c', 'n', 'd')) LIMIT 1)

{#- Two rows share a number until the statement ends, which only a deferred check allows. Where `skips`,
    several rows have none. The fix keeps what the index says, but within a group: an exclusion constraint
    can have a predicate and expressions, and inside an array NULL equals NULL. -#}
{%- when Self::ImmediateUnique(unit, skips) -%}
(SELECT format('%I on %s %s; run: %s', ic.relname, target,
        CASE WHEN c.condeferred THEN 'lets only one row be skipped'
            ELSE 'is checked before the triggers have made room for a row' END,
        CASE
{%- if unit.table.may_be_partitioned %}
        -- Such a table can have no exclusion constraint.
        WHEN ic.relkind = 'I' AND c.oid IS NULL AND NOT it.is_plain
            AND current_setting('server_version_num')::integer < {{ number::partitioned_exclusion_release() }}
            THEN format('DROP INDEX %s;', ic.oid::regclass)
{%- endif %}
        WHEN it.is_plain OR i.indrelid <> ALL (busy) THEN format(
            CASE WHEN c.oid IS NULL THEN 'DROP INDEX %s; ALTER TABLE %s'
                ELSE 'ALTER TABLE %2$s DROP CONSTRAINT %3$I,' END
                || ' ADD CONSTRAINT %3$I %4$s DEFERRABLE INITIALLY DEFERRED;',
            ic.oid::regclass, i.indrelid::regclass, ic.relname,
            CASE WHEN i.indisexclusion THEN (
                SELECT overlay(old.text PLACING (
                    SELECT concat(string_agg(format('%I WITH =, ', g.name), ''))
                    FROM unnest({{ unit.group.names() }}) g (name)
                    WHERE g.name <> ALL (keyed.names) AND old.text ^@ 'EXCLUDE USING btree')
                    FROM strpos(old.text, '(') + 1 FOR 0)
                FROM regexp_replace(regexp_replace(pg_get_constraintdef(c.oid), ' DEFERRABLE$', ''),
                    '^EXCLUDE USING hash', 'EXCLUDE USING btree') old (text))
            ELSE (
                SELECT concat(
                    CASE WHEN NOT it.is_plain THEN 'EXCLUDE' WHEN i.indisprimary THEN 'PRIMARY KEY'
                         WHEN it.nulls_clash THEN 'UNIQUE NULLS NOT DISTINCT' ELSE 'UNIQUE' END,
                    ' (', string_agg(CASE WHEN it.is_plain THEN e.part ELSE concat(
                        CASE WHEN it.nulls_clash AND e.part <> quote_ident(a.attname)
                            THEN '(ARRAY[' || e.part || '])' ELSE e.part END,
                        ' COLLATE ' || l.oid::regcollation, ' WITH =') END, ', '
                            ORDER BY e.place) FILTER (WHERE e.place < i.indnkeyatts), ')',
                    ' INCLUDE ('
                        || string_agg(e.part, ', ' ORDER BY e.place) FILTER (WHERE e.place >= i.indnkeyatts) || ')',
                    ' WHERE (' || pg_get_expr(i.indpred, i.indrelid) || ')')
                FROM (SELECT -1, quote_ident(g.name) FROM unnest({{ unit.group.names() }}) g (name)
                    WHERE g.name <> ALL (keyed.names)
                      UNION ALL
                      SELECT n, coalesce(quote_ident(k.attname), pg_get_indexdef(ic.oid, n + 1, true))
                      FROM generate_series(0, i.indnatts - 1) n
                      LEFT JOIN pg_attribute k ON k.attrelid = i.indrelid AND k.attnum = i.indkey[n]) e (place, part)
                LEFT JOIN pg_collation l ON l.oid = i.indcollation[e.place] AND NOT l.collisdeterministic) END) END)
 FROM pg_index i
 JOIN pg_class ic ON ic.oid = i.indexrelid AND NOT ic.relispartition
 JOIN pg_attribute own ON own.attrelid = i.indrelid AND own.attname = a.attname
 LEFT JOIN pg_constraint c ON c.conrelid = i.indrelid AND c.conindid = ic.oid AND c.contype IN ('p', 'u', 'x'),
     LATERAL (SELECT ARRAY(SELECT k.attname FROM pg_attribute k
         WHERE k.attrelid = i.indrelid AND k.attnum = ANY ((i.indkey::int2[])[:i.indnkeyatts - 1]))) keyed (names),
     -- PostgreSQL 14 lacks that column.
     LATERAL (SELECT to_jsonb(i) @> '{"indnullsnotdistinct": true}') nulls (clash),
     LATERAL (SELECT nulls.clash, NOT i.indisexclusion AND i.indpred IS NULL AND i.indexprs IS NULL
         {%- if skips %} AND NOT nulls.clash{% endif %}
         AND NOT EXISTS (SELECT FROM pg_collation l
             WHERE l.oid = ANY (i.indcollation) AND NOT l.collisdeterministic))
             it (nulls_clash, is_plain)
 WHERE i.indrelid
    {%- if unit.table.may_be_partitioned %} IN {{ PgCatalog::PartitionTree("target") }}{% else %} = target{% endif %}
   AND (i.indisunique OR i.indisexclusion) AND (c.condeferred IS NOT TRUE{% if skips %} OR nulls.clash{% endif %})
   AND (a.attname = ANY (keyed.names) OR strpos(i.indexprs::text, format(':varattno %s ', own.attnum)) > 0)
   AND NOT keyed.names @> {{ unit.key.names() }}
 ORDER BY ic.relname LIMIT 1)

{%- endmatch -%}
