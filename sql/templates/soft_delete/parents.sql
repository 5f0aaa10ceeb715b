{#- What a change of a parent's time does to its children, in one `relation`. -#}
{%- let change = function(relation, "change") -%}
{%- let pass_on = function(relation, "pass_on") -%}
{%- let notice = qualified(&relation.role_on_parent("notice")) -%}
{%- let children %}unnest(changes) c JOIN {{ table }} t ON {{ relation.is_under("t", "c") }}{% endlet -%}
-- Returns the number of children that it wrote. If the parents `were_marked` all along, a child with the same time
-- counts as having gone with them.
CREATE OR REPLACE FUNCTION {{ pass_on }}(changes {{ change }}[], were_marked boolean) RETURNS bigint
{{ Steps::Settings }}
AS $body$
#variable_conflict use_variable
DECLARE
    written bigint := 0;
{%- if relation.tree.is_none() %}
    lever uuid := gen_random_uuid();
{%- else if relation.on_delete == OnDelete::Restrict %}
    example record;
{%- endif %}{{ Steps::BeginPlacing(self) }}
BEGIN
    IF cardinality(changes) = 0 THEN{{ Steps::EndPlacing(self) }}
        RETURN 0;
    END IF;
    {{ RowSecurity::AdmitPolicies(names, &reached()) }}
    -- This waits for those who are giving the parents new children, and keeps others out.
{%- if relation.tree.is_none() %}
    PERFORM FROM unnest(changes) c JOIN {{ relation.table() }} p ON {{ relation.referenced.looked_up("p", "c") }}
    WHERE c.was IS NULL FOR UPDATE OF p;
{%- else if let Some(tree) = tree %}
{%- let nodes %}unnest(changes) c JOIN {{ table }} t ON {{ key.looked_up("t", "c") }}{% endlet %}
    {{ Steps::Lock(tree, nodes) }}
{%- endif %}
{% if relation.cascades() %}
    {% include "soft_delete/cascade.sql" %}
{%- else if let Some(nodes) = relation.tree %}
    {% include "soft_delete/unhook.sql" %}
{%- endif %}{{ Steps::EndPlacing(self) }}
{%- if relation.tree.is_none() %}

    IF {{ shared::has_old_snapshot() }} THEN
        INSERT INTO {{ qualified("probe") }} VALUES (lever, NULL, NULL), (gen_random_uuid(), lever, changes::text);
        DELETE FROM {{ qualified("probe") }} b WHERE b.id = lever;
    END IF;
{%- endif %}
    RETURN written;
END $body$;
{%- if relation.tree.is_none() %}

-- An old snapshot does not show the children that were added since. A foreign key's cascade runs with the latest one,
-- and lends that to a STABLE function that it fires. This is all that the table is for.
CREATE OR REPLACE FUNCTION {{ qualified("link_probe") }}() RETURNS trigger STABLE
{{ Steps::Settings }} SET array_nulls = on
AS $body$
BEGIN
    {{ RowSecurity::AdmitPolicies(names, &reached()) }}
    IF EXISTS (
        SELECT FROM unnest(OLD.parents::{{ change }}[]) c JOIN {{ table }} t ON {{ relation.is_under("t", "c") }}
        WHERE c.becomes IS NOT NULL AND t.{{ mark }} IS NULL)
    THEN
        {{ SerializationFailure.raise() }} || format(
            '%s has rows under a deleted parent that are newer than this transaction; run it again',
            {{ table.label() }});
    END IF;
    RETURN OLD;
END $body$;

CREATE OR REPLACE TRIGGER "{{ first_trigger("link_probe") }}"
BEFORE DELETE ON {{ qualified("probe") }}
FOR EACH ROW WHEN (OLD.lever IS NOT NULL) EXECUTE FUNCTION {{ qualified("link_probe") }}();
{%- endif %}

-- Finds the parents whose time has changed. It goes by their time as it is now, since another trigger may have
-- written them again.
CREATE OR REPLACE FUNCTION {{ notice }}() RETURNS trigger
{{ shared::as_owner() }}
{{ shared::by_index() }} SET row_security = off
{{ Steps::Formats }}
AS $body$
#variable_conflict use_variable
DECLARE
    changes {{ change }}[];
BEGIN
    IF NOT EXISTS (SELECT FROM new_rows r WHERE r.{{ relation.mark }} IS NOT NULL) THEN
        IF TG_OP = 'INSERT' THEN
            RETURN NULL;
        ELSIF NOT EXISTS (SELECT FROM old_rows r WHERE r.{{ relation.mark }} IS NOT NULL) THEN
            RETURN NULL;
        END IF;
    END IF;

    {{ RowSecurity::AdmitPolicies(names, &reached()) }}
    IF TG_OP = 'INSERT' THEN
        -- Under a deferred key, its children may be there before it.
        changes := ARRAY(
            SELECT ROW({{ relation.referenced.of("p") }}, NULL, p.{{ relation.mark }})::{{ change }}
            FROM new_rows p WHERE p.{{ relation.mark }} IS NOT NULL);
    ELSE
        -- The key may have changed, so old and new rows pair by their order. A FULL JOIN is never a nested loop,
        -- whatever size the plan was made for.
        changes := ARRAY(
            SELECT ROW({{ relation.referenced.of("p") }}, c.was, p.{{ relation.mark }})::{{ change }}
            FROM (SELECT {{ relation.referenced.slots_of("n") }}, o.time AS was
                FROM (SELECT row_number() OVER () AS place, r.{{ relation.mark }} AS time FROM old_rows r) o
                FULL JOIN (SELECT row_number() OVER () AS place, {{ relation.referenced.aliased("r") }},
                    r.{{ relation.mark }} AS time FROM new_rows r) n ON n.place = o.place
                WHERE o.time IS DISTINCT FROM n.time OFFSET 0) c
            JOIN {{ relation.table() }} p ON {{ relation.referenced.looked_up("p", "c") }}
            WHERE p.{{ relation.mark }} IS DISTINCT FROM c.was
{%- if !relation.cascades() %} AND c.was IS NULL{% endif %});
{%- if relation.is_own && relation.cascades() && !lists.is_empty() %}
{%- let leaving -%}
old_rows t WHERE t.{{ mark }} IS NULL AND EXISTS (
    SELECT FROM {{ table }} n JOIN {{ table }} p ON {{ relation.joins("n", "p") }}
    WHERE ({{ key.of("n") }}) = ({{ key.of("t") }}) AND n.{{ mark }} = p.{{ mark }} OFFSET 0)
{%- endlet %}
        -- Rows may have gone with their parents in this very statement, which alone knows where they stood.
        {{ Steps::Remember(self, leaving) }};
{%- endif %}
    END IF;
    PERFORM {{ pass_on }}(changes, TG_OP = 'INSERT');
    RETURN NULL;
END $body$;
{% if relation.tree.is_none() %}
CREATE OR REPLACE TRIGGER "{{ first_trigger(&relation.role_on_parent("insert")) }}"
AFTER INSERT ON {{ relation.table() }} REFERENCING NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION {{ notice }}();
{% endif %}
CREATE OR REPLACE TRIGGER "{{ first_trigger(&relation.role_on_parent("update")) }}"
AFTER UPDATE ON {{ relation.table() }} REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION {{ notice }}();
{%- if !relation.is_own %}

{{ Stamps::Pin(&first_trigger("link_pin"), relation.table(), relation.parent.columns, notice) }}
{%- endif %}
