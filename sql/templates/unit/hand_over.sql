{%- import "catalog/queries.sql" as catalog -%}
-- Everything belongs to the table's owner, and nobody else may call the functions.
DO $body$
DECLARE
    ours text := {{ pattern }};
    table_owner regrole := (SELECT c.relowner FROM pg_class c WHERE c.oid = {{ table.oid() }});
    item record;
BEGIN
    FOR item IN
        {% filter indent(8) %}{{ catalog::objects("${schema_name}", "ours") }}{% endfilter %}
    LOOP
        IF item.kind = 'FUNCTION' THEN
            EXECUTE format('REVOKE ALL ON FUNCTION %s FROM PUBLIC', item.identity);
        END IF;
        IF item.kind IN ('FUNCTION', 'TABLE') THEN
            EXECUTE format('ALTER %s %s OWNER TO %s', item.kind, item.identity, table_owner);
        END IF;
    END LOOP;
END $body$;
