{%- import "catalog/queries.sql" as catalog -%}
-- Objects are found by name, so this also works after the table was renamed or dropped.
DO $body$
DECLARE
    ours text := {{ pattern }};
    item record;
BEGIN
    FOR item IN
        {% filter indent(8) %}{{ catalog::objects("${schema_name}", "ours") }}{% endfilter %}
        ORDER BY drop_order
    LOOP
{%- if keep_index %}
        CONTINUE WHEN item.kind = 'INDEX'; -- The next installation can use it.
{%- endif %}
        EXECUTE format('DROP %s %s', item.kind, item.identity);
    END LOOP;
END $body$;
