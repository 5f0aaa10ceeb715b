{%- import "numbers.sql" as number -%}
{#- Catalog queries that installation, removal and `status` share. They read catalog rows and
    call no function that looks an object up: `pg_get_*def` locks the table, and the others fail
    on an object that someone has just dropped. `identity` is only for holders of our lock. -#}

{%- match self -%}

{#- Our objects in `schemas` whose names match `pattern`. A trigger that was renamed is still known by its
    function. A row trigger's copies on partitions follow it, and are left out. -#}
{%- when Self::Objects(schemas, pattern) -%}
SELECT 'TRIGGER' AS kind, 1 AS drop_order, t.oid, t.tgname AS name, n.nspname AS schema,
    format('%I ON %s', t.tgname, t.tgrelid::regclass) AS identity
FROM pg_trigger t JOIN pg_proc p ON p.oid = t.tgfoid JOIN pg_class c ON c.oid = t.tgrelid
JOIN pg_namespace n ON n.oid = p.pronamespace AND p.proname ~ {{ pattern }}
                    OR n.oid = c.relnamespace AND p.proname !~ {{ pattern }} AND t.tgname ~ {{ pattern }}
WHERE n.nspname = {{ schemas }} AND t.tgparentid = 0
UNION ALL
SELECT 'FUNCTION', 2, p.oid, {{ PgCatalog::FunctionName("p") }}, n.nspname, p.oid::regprocedure::text
FROM pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace
WHERE n.nspname = {{ schemas }} AND p.oid >= {{ number::first_own_oid() }}
  AND {{ PgCatalog::FunctionName("p") }} ~ {{ pattern }}
UNION ALL
SELECT CASE c.relkind WHEN 'r' THEN 'TABLE' ELSE 'INDEX' END, 3, c.oid, c.relname, n.nspname,
    c.oid::regclass::text
FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
WHERE n.nspname = {{ schemas }} AND c.relname ~ {{ pattern }}
  AND (c.relkind = 'r' OR c.relkind IN ('i', 'I') AND c.relname ~ '_index$')

{#- What function `p` is known by: its name or, if the user chose that, the label that its body starts with.
    A body has to be decompressed, so the name comes first. -#}
{%- when Self::FunctionName(p) -%}
CASE WHEN starts_with({{ p }}.proname, '_ot{{ OBJECT_FORMAT }}_') THEN {{ p }}.proname
    WHEN ltrim(left({{ p }}.prosrc, 20), E' \n') ^@ '<<"_ot' THEN split_part({{ p }}.prosrc, '"', 2)::name
    ELSE {{ p }}.proname END

{#- Goes on after `Objects`. An event trigger is in no schema, and is known by its function. -#}
{%- when Self::EventTriggers(schemas, pattern) -%}
UNION ALL
SELECT 'EVENT TRIGGER', 0, e.oid, e.evtname, n.nspname, quote_ident(e.evtname)
FROM pg_event_trigger e JOIN pg_proc p ON p.oid = e.evtfoid JOIN pg_namespace n ON n.oid = p.pronamespace
WHERE n.nspname = {{ schemas }} AND p.proname ~ {{ pattern }}

{#- Like `Fingerprint`, for event triggers too. -#}
{%- when Self::AnyFingerprint -%}
coalesce((SELECT concat_ws('|', e.evtevent, e.evttags, e.evtenabled = 'A')
          FROM pg_event_trigger e WHERE o.kind = 'EVENT TRIGGER' AND e.oid = o.oid),
{{ PgCatalog::Fingerprint }})

{#- A digest of what object `o` does. Part of format 1: installed markers hold its results. It leaves out
    OIDs, column numbers and types, so it survives a dump, an upgrade and a change of column type. -#}
{%- when Self::Fingerprint -%}
left(encode(sha256(convert_to(CASE o.kind
    WHEN 'FUNCTION' THEN (
        SELECT concat_ws('|', p.prosrc, p.prosecdef, p.proconfig, p.provolatile, p.proisstrict,
            p.proacl IS NULL OR 0 IN (SELECT grantee FROM aclexplode(p.proacl)),
            nullif(p.proname, o.name))
        FROM pg_proc p WHERE p.oid = o.oid)
    WHEN 'TABLE' THEN concat_ws('|',
        ARRAY(SELECT a.attname FROM pg_attribute a
              WHERE a.attrelid = o.oid AND a.attnum > 0 ORDER BY a.attnum),
        (SELECT count(*) FROM pg_index i WHERE i.indrelid = o.oid))
    WHEN 'TRIGGER' THEN (
        SELECT concat_ws('|', t.tgtype, p.proname, encode(t.tgargs, 'hex'), t.tgoldtable,
            t.tgnewtable, t.tgenabled = 'A',
            ARRAY(SELECT a.attname FROM pg_attribute a
                  WHERE a.attrelid = t.tgrelid AND a.attnum = ANY (t.tgattr) ORDER BY 1),
            ARRAY(SELECT CASE m.part[1]
                      WHEN ':varattno' THEN (SELECT a.attname::text FROM pg_attribute a
                          WHERE a.attrelid = t.tgrelid AND a.attnum::text = m.part[2])
                      WHEN ':opno' THEN (SELECT op.oprname::text FROM pg_operator op
                          WHERE op.oid = m.part[2]::oid)
                      ELSE m.part[1] || m.part[2] END
                  FROM regexp_matches(t.tgqual::text,
                      '([{]DISTINCTEXPR|:(?:varno|varattno|opno|boolop|[a-z]+testtype|funcid|constvalue))'
                      ' ([0-9]+ [[][^]]*[]]|[a-z0-9]*)', 'g') WITH ORDINALITY m (part, place)
                  ORDER BY m.place))
        FROM pg_trigger t JOIN pg_proc p ON p.oid = t.tgfoid WHERE t.oid = o.oid)
END, 'UTF8')), 'hex'), {{ number::fingerprint_length() }})

{#- The indexes of `relation` that return all rows in the order of their columns. -#}
{%- when Self::OrderedIndexes(relation) -%}
SELECT i.indexrelid, ARRAY(
    SELECT coalesce(a.attname, '')
    FROM generate_series(0, i.indnkeyatts - 1) k
    LEFT JOIN pg_attribute a ON a.attrelid = i.indrelid AND a.attnum = i.indkey[k]
        AND a.attcollation = i.indcollation[k] AND i.indoption[k] = 0
        AND (SELECT oc.opcdefault FROM pg_opclass oc WHERE oc.oid = i.indclass[k])
    ORDER BY k) AS columns
FROM pg_index i JOIN pg_class ic ON ic.oid = i.indexrelid JOIN pg_am am ON am.oid = ic.relam
WHERE i.indrelid = {{ relation }} AND am.amname = 'btree' AND i.indisvalid AND i.indpred IS NULL

{#- Trigger `t` fires for a statement, and has a transition table. -#}
{%- when Self::TakesRows(t) -%}
{{ t }}.tgtype & 1 = 0 AND coalesce({{ t }}.tgoldtable, {{ t }}.tgnewtable) IS NOT NULL

{#- `relation` and its partitions, as `relid`. pg_partition_tree would lock them. -#}
{%- when Self::PartitionTree(relation) -%}
(WITH RECURSIVE part (relid) AS (
    SELECT {{ relation }}::oid
    UNION ALL
    SELECT i.inhrelid FROM part JOIN pg_inherits i ON i.inhparent = part.relid) TABLE part)

{#- How `realign` notes partition `p` of table `c`: with its schema only if that is another. -#}
{%- when Self::PartitionName(p, c) -%}
concat((SELECT s.nspname || '.' FROM pg_namespace s
    WHERE s.oid = {{ p }}.relnamespace AND s.oid <> {{ c }}.relnamespace), {{ p }}.relname)

{#- Relation `c` is a partition, or a parent or child by inheritance. -#}
{%- when Self::SharesRows(c) -%}
({{ c }}.relispartition
    OR {{ c }}.relkind = 'r' AND {{ c }}.oid IN (SELECT unnest(ARRAY[i.inhrelid, i.inhparent]) FROM pg_inherits i))

{%- endmatch -%}
