{%- import "shared.sql" as shared -%}
{#- Whether row-level security hides rows from the triggers. `commands` are the ones that they send to the table, as
    `pg_policy` spells them. -#}

{%- match self -%}

{#- Some rows of table `c` may be out of the reach of role `r`. Only a policy that is `true` is known
    to show them all. -#}
{%- when Self::Hides(c, r, commands) -%}
({{ c }}.relrowsecurity AND NOT ({{ r }}.rolsuper OR {{ r }}.rolbypassrls)
    AND ({{ c }}.relforcerowsecurity OR NOT pg_has_role({{ r }}.oid, {{ c }}.relowner, 'USAGE'))
    AND EXISTS (
        SELECT FROM unnest({{ commands }}::"char"[]) needed (command) WHERE (
            SELECT bool_or(p.polpermissive AND p.polqual IS NOT NULL AND it.is_open)
                AND every(p.polpermissive OR it.is_open)
            FROM pg_policy p, LATERAL (
                SELECT every(CASE WHEN e.test::text ^@ '{CONST ' THEN pg_get_expr(e.test, 0) = 'true'
                    ELSE e.test IS NULL END)
                FROM (VALUES (p.polqual), (CASE needed.command WHEN 'w' THEN p.polwithcheck END)) e (test)) it (is_open)
            WHERE p.polrelid = {{ c }}.oid AND p.polcmd IN ('*', needed.command) AND EXISTS (
                SELECT FROM unnest(p.polroles) role (oid)
                WHERE CASE role.oid WHEN 0 THEN true ELSE pg_has_role({{ r }}.oid, role.oid, 'USAGE') END)
        ) IS NOT TRUE))

{#- The same for the table with the OID `target`, and whoever asks. -#}
{%- when Self::HidesFromUser(target, commands) -%}
EXISTS (SELECT FROM pg_class c JOIN pg_roles r ON r.rolname = current_user
    WHERE c.oid = {{ target }} AND {{ RowSecurity::Hides("c", "r", commands) }})

{#- A problem, as in `require.sql`. -#}
{%- when Self::Problem(commands) -%}
(SELECT format('%s forces row-level security on its owner, which would hide rows from the triggers; '
        '{{ SHOW_ROWS }}, or run: ALTER TABLE %1$s NO FORCE ROW LEVEL SECURITY;', target)
 FROM pg_class c JOIN pg_roles r ON r.oid = c.relowner
 WHERE c.oid = target AND {{ RowSecurity::Hides("c", "r", commands) }})

{%- when Self::CreateSees(names) -%}
-- Whether the policies of a table show all its rows to these commands.
CREATE OR REPLACE FUNCTION {{ names.qualified("sees") }}(target regclass, commands "char"[]) RETURNS boolean
{{ shared::as_owner() }} SET row_security = on SET enable_partition_pruning = off
SET enable_seqscan = on SET enable_indexscan = off SET enable_indexonlyscan = off SET enable_bitmapscan = off
AS $body$
DECLARE
    is_hidden boolean := {{ RowSecurity::HidesFromUser("target", "commands") }};
    command "char";
    plan text;
BEGIN
    -- An old snapshot shows the policies as they were. The planner goes by those that there are.
    FOREACH command IN ARRAY commands LOOP
        EXIT WHEN is_hidden OR NOT {{ shared::has_old_snapshot() }};
        EXECUTE format(CASE command WHEN 'd' THEN 'EXPLAIN (FORMAT JSON) DELETE FROM %s'
            WHEN 'w' THEN 'EXPLAIN (FORMAT JSON) SELECT FROM %s FOR SHARE'
            ELSE 'EXPLAIN (FORMAT JSON) SELECT FROM %s' END, target)
        INTO plan;
        is_hidden := plan ~ 'Filter": ';
    END LOOP;
    RETURN NOT is_hidden;
END $body$;

{#- Opens a function with `SET row_security = off`, under which any policy of these tables is an error. -#}
{%- when Self::AdmitPolicies(names, tables) -%}
IF {% for (table, _) in tables.iter() %}{% if !loop.first %} OR {% endif -%}
    row_security_active({{ table.constant() }}){% endfor %} THEN
    PERFORM set_config('row_security', 'on', true)
    WHERE {% for (table, commands) in tables.iter() %}{% if !loop.first %}
      AND {% endif %}{{ names.qualified("sees") }}({{ table.constant() }}, {{ commands }}){% endfor %};
END IF;

{%- endmatch -%}
