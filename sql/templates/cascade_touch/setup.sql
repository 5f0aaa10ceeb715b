-- Refuses tables that the triggers do not fit, then creates the row type for a parent's key.
CREATE OR REPLACE FUNCTION {{ names.qualified("setup") }}() RETURNS void
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_column
DECLARE
    target regclass := {{ table.oid() }};
    problem text;
BEGIN
    {{ Require::OwnTable(table) }}

    {{ Require::HasColumns(table, columns) }}
{% for other in related() %}
    target := {{ other.table.oid() }};
    IF target IS NULL THEN
        {{ MissingTable.raise() }} || format(
            'table %s does not exist; create it before the triggers of %s, or give its entity a schema_name',
            {{ other.table.label() }}, {{ table.label() }});
    END IF;
    {{ Require::HasColumns(other.table, other.columns) }}
{% endfor %}
    target := {{ table.oid() }};
    {{ Require::Refuse(&problem()) }}
{%- if let Some(link) = link %}

    target := {{ link.related.table.oid() }};
    {{ Require::OwnTable(link.related.table) }}
{%- endif %}
    {{ Stamps::TryOut(table, &trial(), attribute) }}

    CREATE UNLOGGED TABLE {{ keys }} AS SELECT {{ referring.mirrored("r") }} FROM {{ referrer() }} r WITH NO DATA;
    -- Parents that wait for the last write of a statement. It is empty between statements.
    CREATE UNLOGGED TABLE {{ waiting }} AS SELECT 0::bigint AS batch, k.* FROM {{ keys }} k WITH NO DATA;
    CREATE INDEX "{{ names.object("waiting_by_batch") }}" ON {{ waiting }} (batch);
END $body$;

{{ Types::RunSetup(names, &compared()) }}
