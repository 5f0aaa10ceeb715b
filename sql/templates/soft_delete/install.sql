{%- import "shared.sql" as shared -%}
{%- import "numbers.sql" as number -%}
-- A DELETE skips its rows and notes their keys. One UPDATE then marks them all, so the table's other triggers see
-- the same write as when a client sets the column itself.
{%- if !relations.is_empty() %}
--
-- A row that goes with its parent gets the parent's time, and comes back when that changes to NULL.
{%- endif %}
--
-- Hints carry the state between the triggers: settings that count only with the statement's ID in front.
--   noted    where the first rows are in the log
{%- if table.may_be_partitioned %}
--   moving   the row that is about to change its partition
{%- endif %}

{% include "soft_delete/setup.sql" %}

{{ RowSecurity::CreateSees(names) }}

{% include "soft_delete/delete.sql" %}
{%- for relation in relations %}

{% include "soft_delete/parents.sql" %}

{% include "soft_delete/children.sql" %}
{%- endfor %}
{%- if has_followers() %}

{% include "soft_delete/followers.sql" %}
{%- endif %}
{%- if !relations.is_empty() %}

-- Deals with the kept children of marked rows, as if those had been marked just now.
CREATE OR REPLACE FUNCTION {{ qualified("repair") }}() RETURNS bigint
{{ Steps::Settings }}
AS $body$
DECLARE
    written bigint := 0;
BEGIN
    {{ RowSecurity::AdmitPolicies(names, &reached()) }}
{%- for relation in relations %}
    written := written + {{ function(relation, "pass_on") }}(ARRAY(
        SELECT ROW({{ relation.referenced.of("p") }}, NULL, p.{{ relation.mark }})::{{ function(relation, "change") }}
        FROM {{ relation.table() }} p WHERE p.{{ relation.mark }} IS NOT NULL
{%- if relation.on_delete != OnDelete::Promote %}
          AND EXISTS (SELECT FROM {{ table }} t WHERE {{ relation.joins("t", "p") }} AND t.{{ mark }} IS NULL)
{%- endif %}), true);
{%- endfor %}
{%- if has_followers() %}
    DELETE FROM {{ followers }} f WHERE NOT EXISTS (
        SELECT FROM {{ table }} t WHERE t.{{ mark }} IS NOT NULL AND {{ Steps::Entry(self, "t") }} = f.key);
{%- endif %}
    RETURN written;
END $body$;
{%- endif %}

{{ Helpers::CreateRoutine(self, &table.comparing(key), &routine()) }}

{{ Types::Finish(names) }}

{{ Stamps::Pin(&first_trigger("pin"), table, columns, &qualified("mark")) }}
