{#- Part of a `setup` function, which declares `target regclass` and `problem text`. -#}
{%- import "shared.sql" as shared %}
    {% filter indent(4) %}{{ require::own_table(table) }}{% endfilter %}

    {% filter indent(4) %}{{ require::has_columns(table, columns) }}{% endfilter %}

    problem := coalesce(
        {% filter indent(8) %}{{ require::generated(table, columns) }}{% endfilter %},
        {% filter indent(8) %}{{ require::incomparable(table, format!("{} || {}", self.key.names(), self.group.names())) }}{% endfilter %},
        {% filter indent(8) %}{{ require::not_a_key(table, key) }}{% endfilter %},
        {% filter indent(8) %}{{ require::forced_security(table) }}{% endfilter %});
    IF problem IS NOT NULL THEN
        {{ shared::raise(TriggerError::UnsuitableTable) }} || problem;
    END IF;
