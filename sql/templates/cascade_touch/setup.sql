-- Refuses tables that the triggers do not fit, then creates the row type for a parent's key.
CREATE OR REPLACE FUNCTION {{ names.qualified("setup") }}() RETURNS void
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_column
DECLARE
    target regclass := {{ table.oid() }};
    table_owner regrole := (SELECT c.relowner FROM pg_class c WHERE c.oid = target);
    problem text;
BEGIN
    {% filter indent(4) %}{{ require::own_table(table) }}{% endfilter %}

    {% filter indent(4) %}{{ require::has_columns(table, columns) }}{% endfilter %}
{%- if let Some(link) = link %}

    target := {{ link.related.table.oid() }};
    {% filter indent(4) %}{{ steps::reachable(link.related) }}{% endfilter %}
    {% filter indent(4) %}{{ require::own_table(link.related.table) }}{% endfilter %}
{%- endif %}

    target := {{ parent.table.oid() }};
    {% filter indent(4) %}{{ steps::reachable(parent) }}{% endfilter %}
    problem := coalesce(
        {% filter indent(8) %}{{ require::incomparable(parent.table, referenced.names()) }}{% endfilter %},
        (SELECT format('%s owns %s, but may not touch its parent; run: GRANT UPDATE (%I) ON %s TO %1$s;',
                table_owner, {{ table.label() }}, {{ column.literal() }}, {{ parent.table.label() }})
         WHERE NOT has_column_privilege(table_owner, target, {{ column.literal() }}, 'UPDATE')));
    IF problem IS NOT NULL THEN
        {{ shared::raise(TriggerError::UnsuitableTable) }} || problem;
    END IF;
    {% filter indent(4) %}{{ stamps::try_out(self.trial(), attribute) }}{% endfilter %}

    CREATE UNLOGGED TABLE {{ keys }} AS SELECT {{ referring.mirrored("r") }} FROM {{ self.referrer() }} r WITH NO DATA;
    -- Parents that wait for the last write of a statement. It is empty between statements.
    CREATE UNLOGGED TABLE {{ waiting }} AS SELECT 0::bigint AS batch, k.* FROM {{ keys }} k WITH NO DATA;
    CREATE INDEX "{{ names.object("waiting_by_batch") }}" ON {{ waiting }} (batch);
END $body$;

SELECT {{ names.qualified("setup") }}();
