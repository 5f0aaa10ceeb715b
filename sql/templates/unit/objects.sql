{%- import "numbers.sql" as number -%}
{#- What is done to all objects of a unit. -#}

{%- match self -%}

{#- A query, as a constant, for the objects in schema $1 whose names match $2. -#}
{%- when Self::Listing(installs) -%}
$listing$
        SELECT coalesce(jsonb_agg(jsonb_build_object(
            'kind', o.kind, 'oid', o.oid, 'name', o.name, 'identity', o.identity,
            'host', (SELECT t.tgrelid FROM pg_trigger t WHERE o.kind = 'TRIGGER' AND t.oid = o.oid)
{%- if installs %},
            'fingerprint', CASE WHEN o.kind <> 'TRIGGER' OR o.name !~ '_{{ FENCE_ROLE }}$' THEN
                {{ PgCatalog::AnyFingerprint }} END
{%- endif %}) ORDER BY o.drop_order), '[]')
        FROM (
            {{ PgCatalog::Objects("$1", "$2") }}
            {{ PgCatalog::EventTriggers("$1", "$2") }}
        ) o$listing$

{#- The rows `o` of a result of that query. -#}
{%- when Self::Rows(listed) -%}
jsonb_to_recordset({{ listed }}) o (kind text, oid oid, name text, identity text, host oid, fingerprint text)

{#- As a marker holds them. -#}
{%- when Self::Fingerprints(listed) -%}
(SELECT jsonb_object_agg(o.name, o.fingerprint) FROM {{ Objects::Rows(listed) }} WHERE o.fingerprint IS NOT NULL)

{#- Uses `objects`, `target`, `table_owner`, `item` and `granted`. -#}
{%- when Self::HandOver -%}
-- Everything belongs to the table's owner. Whatever default privileges say, nobody else may call the functions
-- that run as the owner, or write the tables. A role that may read all of the table may read them, as a dump must.
table_owner := (SELECT c.relowner FROM pg_class c WHERE c.oid = target);
FOR item IN SELECT * FROM {{ Objects::Rows("objects") }} WHERE o.kind IN ('FUNCTION', 'TABLE') LOOP
    EXECUTE format('ALTER %s %s OWNER TO %s', item.kind, item.identity, table_owner);
    FOR granted IN
        SELECT CASE p.grantee WHEN 0 THEN 'PUBLIC' ELSE p.grantee::regrole::text END AS role,
            bool_or(p.privilege_type = 'SELECT') AND has_table_privilege(p.grantee, target, 'SELECT')
                AND (SELECT NOT c.relrowsecurity OR coalesce(r.rolbypassrls, false)
                     FROM pg_class c LEFT JOIN pg_roles r ON r.oid = p.grantee WHERE c.oid = target) AS may_read
        FROM aclexplode(CASE item.kind
            WHEN 'TABLE' THEN (SELECT c.relacl FROM pg_class c WHERE c.oid = item.oid)
            ELSE (SELECT coalesce(f.proacl, acldefault('f', f.proowner)) FROM pg_proc f WHERE f.oid = item.oid) END) p
        WHERE p.grantee <> table_owner
        GROUP BY p.grantee
    LOOP
        EXECUTE format('REVOKE ALL ON %s %s FROM %s', item.kind, item.identity, granted.role);
        IF granted.may_read THEN
            EXECUTE format('GRANT SELECT ON %s TO %s', item.identity, granted.role);
        END IF;
    END LOOP;
    IF item.name ~ '_{{ number::any_tag() }}_{{ PUBLIC_ROLE }}[a-z_]+$' THEN
        EXECUTE format('GRANT EXECUTE ON FUNCTION %s TO PUBLIC', item.identity);
    END IF;
END LOOP;

{%- endmatch -%}
