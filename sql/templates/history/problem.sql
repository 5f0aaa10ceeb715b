{%- import "unit/require.sql" as require -%}
coalesce(
    (SELECT format('the history of %s needs the name %I for itself; rename that column, or exclude it',
            target, n.name)
     FROM unnest({{ tracked.recorded.names() }}) n (name)
     WHERE n.name = ANY ({{ self.own_columns() }}) LIMIT 1),
    {% filter indent(4) %}{{ require::virtual_among(tracked.recorded) }}{% endfilter %},
    {% filter indent(4) %}{{ require::incomparable(key.names()) }}{% endfilter %},
    {% filter indent(4) %}{{ require::not_a_key(key) }}{% endfilter %},
    {% filter indent(4) %}{{ require::forced_security() }}{% endfilter %})
