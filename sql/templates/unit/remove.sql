{%- import "catalog/queries.sql" as catalog -%}
-- Objects are found by name, so this also works after the table was renamed or dropped.
DO $body$
DECLARE
    ours text := {{ pattern }};
    item record;
BEGIN
{%- if release %}
    FOR item IN
        SELECT p.oid::regproc AS name FROM pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace
        WHERE n.nspname = ${schema_name} AND p.proname ~ ours AND p.proname ~ '_{{ crate::names::RELEASE_ROLE }}$'
    LOOP
        EXECUTE format('SELECT %s()', item.name);
    END LOOP;
{%- endif %}
    FOR item IN
        {% filter indent(8) %}{{ catalog::objects("${schema_name}", "ours") }}{% if has_events %}
{{ catalog::event_triggers("${schema_name}", "ours") }}{% endif %}{% endfilter %}
        ORDER BY drop_order
    LOOP
{%- if keep_index %}
        CONTINUE WHEN item.kind = 'INDEX'; -- The next installation can use it.
{%- endif %}
        EXECUTE format('DROP %s %s', item.kind, item.identity);
    END LOOP;
END $body$;
