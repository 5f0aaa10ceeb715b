{%- import "catalog/queries.sql" as catalog -%}
-- Record what was installed, for `triggers status` to hold the catalog against.
DO $body$
DECLARE
    ours text := {{ pattern }};
BEGIN
    EXECUTE format('COMMENT ON FUNCTION %I.%I() IS %L', ${schema_name}, '{{ setup }}', jsonb_build_object(
        'schema', ${schema_name},
        'table', {{ table.name.literal() }},
        'attribute', {{ attribute }},
        'digest', '{{ digest }}',
        'columns', {{ columns.names() }},
{%- if let Some(index) = index %}
        'index', {{ index.names() }},
{%- endif %}
{%- if !indexes.is_empty() %}
        'indexes', jsonb_build_array({% for index in indexes %}{% if !loop.first %}, {% endif %}{{ index.names() }}{% endfor %}),
{%- endif %}
{%- if !related.is_empty() %}
        'related', jsonb_build_array(
{%- for other in related %}{% if !loop.first %},{% endif %}
            jsonb_build_object('schema', {{ other.table.schema_name() }}, 'table', {{ other.table.name.literal() }}, 'columns', {{ other.columns.names() }}{% if other.is_mirror %}, 'is_mirror', true{% endif %})
{%- endfor %}),
{%- endif %}
        'objects', (
            SELECT jsonb_object_agg(o.name, {% filter indent(12) %}{% if has_events %}{{ catalog::any_fingerprint() }}{% else %}{{ catalog::fingerprint() }}{% endif %}{% endfilter %})
            FROM (
                {% filter indent(16) %}{{ catalog::objects("${schema_name}", "ours") }}{% if has_events %}
{{ catalog::event_triggers("${schema_name}", "ours") }}{% endif %}{% endfilter %}
            ) o
            WHERE o.kind <> 'INDEX')));
END $body$;
