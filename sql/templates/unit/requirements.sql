{#- The first arguments of the `coalesce` in the `problem.sql` of a unit with an invariant. -#}
    {% filter indent(4) %}{{ require::generated(columns) }}{% endfilter %},
    {% filter indent(4) %}{{ require::incomparable(format!("{} || {}", self.key.names(), self.group.names())) }}{% endfilter %},
    {% filter indent(4) %}{{ require::not_a_key(key) }}{% endfilter %},
    {% filter indent(4) %}{{ require::forced_security() }}{% endfilter %},
