{%- import "catalog/queries.sql" as catalog -%}
-- Everything belongs to the table's owner. Whatever default privileges say, nobody else may call
-- the functions or write the tables. A role that may read all of the table may read them, as a dump must.
DO $body$
DECLARE
    ours text := {{ pattern }};
    target regclass := {{ table.oid() }};
    table_owner regrole := (SELECT c.relowner FROM pg_class c WHERE c.oid = target);
    item record;
    granted record;
BEGIN
    FOR item IN
        SELECT * FROM (
            {% filter indent(12) %}{{ catalog::objects("${schema_name}", "ours") }}{% endfilter %}
        ) o WHERE o.kind IN ('FUNCTION', 'TABLE')
    LOOP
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
    END LOOP;
END $body$;
