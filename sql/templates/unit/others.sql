{#- A pattern for the units that have triggers on the table, other than those to keep and those
    that only use it as a link table. -#}
(SELECT '^(zz)?_ot{{ crate::FORMAT }}_.*_(' || string_agg(DISTINCT found.tag, '|') || ')_[a-z_]+$'
        FROM pg_trigger t, substring(t.tgname FROM '^(?:zz)?_ot{{ crate::FORMAT }}_.*_([0-9a-f]{12})_[a-z_]+$') found (tag)
        WHERE t.tgrelid = {{ table.oid() }} AND t.tgname !~ (found.tag || '_{{ crate::names::LINK_ROLE }}')
          AND found.tag <> ALL ('{ {{- keep -}} }'))
