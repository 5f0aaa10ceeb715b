-- Refuses tables that the triggers do not fit, then creates the row type for a parent's key.
CREATE OR REPLACE FUNCTION {{ names.qualified("setup") }}() RETURNS void
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_column
DECLARE
    target regclass := {{ table.oid() }};
    problem text;
BEGIN
    {% filter indent(4) %}{{ require::own_table(table) }}{% endfilter %}

    {% filter indent(4) %}{{ require::has_columns(table, columns) }}{% endfilter %}
{% for other in self.related() %}
    target := {{ other.table.oid() }};
    IF target IS NULL THEN
        {{ shared::raise(TriggerError::MissingTable) }} || format(
            'table %s does not exist; create it before the triggers of %s, or give its entity a schema_name',
            {{ other.table.label() }}, {{ table.label() }});
    END IF;
    {% filter indent(4) %}{{ require::has_columns(other.table, other.columns) }}{% endfilter %}
{% endfor %}
    target := {{ table.oid() }};
    {% filter indent(4) %}{{ require::refuse(self.problem()) }}{% endfilter %}
{%- if let Some(link) = link %}

    target := {{ link.related.table.oid() }};
    {% filter indent(4) %}{{ require::own_table(link.related.table) }}{% endfilter %}
{%- endif %}
    {% filter indent(4) %}{{ stamps::try_out(self.trial(), attribute) }}{% endfilter %}

    CREATE UNLOGGED TABLE {{ keys }} AS SELECT {{ referring.mirrored("r") }} FROM {{ self.referrer() }} r WITH NO DATA;
    -- Parents that wait for the last write of a statement. It is empty between statements.
    CREATE UNLOGGED TABLE {{ waiting }} AS SELECT 0::bigint AS batch, k.* FROM {{ keys }} k WITH NO DATA;
    CREATE INDEX "{{ names.object("waiting_by_batch") }}" ON {{ waiting }} (batch);
END $body$;

SELECT {{ names.qualified("setup") }}();
