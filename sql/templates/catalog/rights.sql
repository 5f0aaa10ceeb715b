{#- $1: a JSON array of the tables and functions of some units. Gives pairs of a unit and a warning.
    A role that has the owner's rights, as a superuser does, counts as the owner. -#}
WITH asked AS MATERIALIZED (
    SELECT a.unit, a.kind, a.name, n.oid AS namespace, t.oid AS own, t.relowner AS owner,
        t.relrowsecurity AS is_secured,
        format('%I.%I', a.own_schema, a.own_table) AS own_label
    FROM json_to_recordset($1::json)
        a (unit integer, kind text, schema name, name name, own_schema name, own_table name)
    JOIN pg_namespace n ON n.nspname = a.schema
    JOIN pg_namespace s ON s.nspname = a.own_schema
    JOIN pg_class t ON t.relnamespace = s.oid AND t.relname = a.own_table
), relation AS MATERIALIZED (
    SELECT a.*, c.oid, c.relowner, c.relacl, format('%I.%I', n.nspname, c.relname) AS label,
        a.is_secured AND NOT c.relrowsecurity AS shows_hidden_rows
    FROM asked a JOIN pg_class whole ON whole.relnamespace = a.namespace AND whole.relname = a.name
    CROSS JOIN LATERAL unnest(ARRAY{{ PgCatalog::PartitionTree("whole.oid") }}) part (relid)
    JOIN pg_class c ON c.oid = part.relid JOIN pg_namespace n ON n.oid = c.relnamespace
    WHERE a.kind <> 'function'
), granted AS MATERIALIZED (
    SELECT r.*, p.grantee, p.privilege_type AS privilege, p.is_grantable
    FROM relation r,
        LATERAL (SELECT r.relacl
            UNION ALL SELECT k.attacl FROM pg_attribute k WHERE k.attrelid = r.oid AND NOT k.attisdropped) l (acl),
        aclexplode(l.acl) p
    WHERE NOT (pg_has_role(p.grantee, r.owner, 'USAGE') OR pg_has_role(p.grantee, r.relowner, 'USAGE'))
), excess (unit, kind, grantee, what, privilege, object, is_grantable) AS (
    SELECT g.unit, 'may_create_triggers', g.grantee,
        format('replace the triggers on %s, or add one that runs as the owner', g.label),
        g.privilege, g.label, g.is_grantable
    FROM granted g WHERE g.privilege = 'TRIGGER'
    UNION ALL
    SELECT g.unit, 'may_write', g.grantee, format('write the %s table %s', g.kind, g.label),
        g.privilege, g.label, g.is_grantable
    FROM granted g WHERE g.kind <> 'table' AND g.privilege IN ('INSERT', 'UPDATE', 'DELETE', 'TRUNCATE')
    UNION ALL
    SELECT g.unit, 'may_read', g.grantee,
        format('read the %s table %s, but not all of %s', g.kind, g.label, g.own_label),
        g.privilege, g.label, g.is_grantable
    FROM granted g WHERE g.kind <> 'table' AND g.privilege = 'SELECT' AND (
        g.shows_hidden_rows AND NOT EXISTS (SELECT FROM pg_roles r WHERE r.oid = g.grantee AND r.rolbypassrls)
        OR NOT has_table_privilege(g.grantee, g.own, 'SELECT') AND (
            -- Rights on the same columns of both will do.
            SELECT every(has_column_privilege(g.grantee, g.own, t.attnum, 'SELECT')) IS NOT TRUE
            FROM pg_attribute h JOIN pg_attribute t ON t.attrelid = g.own AND t.attname = h.attname
            WHERE h.attrelid = g.oid AND h.attnum > 0 AND has_column_privilege(g.grantee, g.oid, h.attnum, 'SELECT')))
    UNION ALL
    -- A function that is open to PUBLIC shows as edited.
    SELECT a.unit, 'may_execute', p.grantee, format('call functions that run as the owner of %s', a.own_label),
        p.privilege_type, format('%I.%I', n.nspname, f.proname), p.is_grantable
    FROM asked a JOIN pg_proc f ON f.pronamespace = a.namespace AND f.proname = a.name
    JOIN pg_namespace n ON n.oid = f.pronamespace, aclexplode(f.proacl) p
    WHERE a.kind = 'function' AND f.prosecdef AND p.grantee <> 0 AND NOT pg_has_role(p.grantee, f.proowner, 'USAGE')
), warning (unit, kind, detail, fix) AS (
    SELECT e.unit, e.kind, format('%s may %s', r.name, e.what), format('REVOKE %s ON %s%s FROM %s%s;',
        string_agg(DISTINCT e.privilege, ', '), CASE e.kind WHEN 'may_execute' THEN 'FUNCTION ' END,
        string_agg(DISTINCT e.object, ', '), r.name, CASE WHEN bool_or(e.is_grantable) THEN ' CASCADE' END)
    FROM excess e, LATERAL (SELECT CASE e.grantee WHEN 0 THEN 'PUBLIC'
        ELSE quote_ident(pg_get_userbyid(e.grantee)) END) r (name)
    GROUP BY e.unit, e.kind, e.what, r.name
    -- These two roles show in no table's list of rights.
    UNION
    SELECT r.unit, 'may_read',
        format('%I may read the history table %s through pg_read_all_data, but not all of %s',
            m.rolname, r.label, r.own_label),
        format('ALTER TABLE %s ENABLE ROW LEVEL SECURITY;', r.label)
    FROM relation r, pg_roles m
    WHERE r.kind = 'history' AND r.shows_hidden_rows AND m.rolname <> 'pg_read_all_data' AND NOT m.rolbypassrls
      AND pg_has_role(m.oid, 'pg_read_all_data', 'USAGE') AND NOT pg_has_role(m.oid, r.owner, 'USAGE')
    UNION
    SELECT r.unit, 'may_write',
        format('%I may write history and working tables through pg_write_all_data', pg_get_userbyid(m.member)),
        format('REVOKE pg_write_all_data FROM %I;', pg_get_userbyid(m.member))
    FROM relation r, pg_auth_members m
    WHERE r.kind <> 'table' AND m.roleid = 'pg_write_all_data'::regrole AND NOT pg_has_role(m.member, r.owner, 'USAGE')
)
SELECT to_json(ARRAY(
    SELECT json_build_array(w.unit, json_build_object('kind', w.kind, 'detail', w.detail, 'fix', w.fix))
    FROM warning w ORDER BY w.kind, w.detail))::text
