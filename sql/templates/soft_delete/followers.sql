-- An entry in the table of followers lasts for as long as its row is marked.
CREATE OR REPLACE FUNCTION {{ qualified("forget") }}() RETURNS trigger
{{ Steps::Settings }} SET plan_cache_mode = force_generic_plan
AS $body$
BEGIN
    IF TG_OP = 'TRUNCATE' THEN
        DELETE FROM {{ followers }};
    ELSIF TG_OP = 'DELETE' OR NEW.{{ mark }} IS NULL THEN
        DELETE FROM {{ followers }} f WHERE f.key = {{ Steps::Entry(self, "OLD") }};
    ELSE
        WITH former AS (DELETE FROM {{ followers }} f WHERE f.key = {{ Steps::Entry(self, "OLD") }} RETURNING f.*)
        INSERT INTO {{ followers }} SELECT {{ Steps::Entry(self, "NEW") }}, f.apart, f.positions FROM former f
        ON CONFLICT (key) DO UPDATE SET apart = excluded.apart, positions = excluded.positions;
    END IF;
    RETURN NEW;
END $body$;
{% if table.may_be_partitioned %}
-- Afterwards, a row that has changed its partition is taken for a deleted one.
CREATE OR REPLACE TRIGGER "{{ last_trigger("forget_update") }}"
BEFORE UPDATE ON {{ table }}
{%- else %}
CREATE OR REPLACE TRIGGER "{{ first_trigger("forget_update") }}"
AFTER UPDATE ON {{ table }}
{%- endif %}
FOR EACH ROW WHEN (OLD.{{ mark }} IS NOT NULL AND (NEW.{{ mark }} IS NULL OR {{ key.differ_in_clause() }}))
EXECUTE FUNCTION {{ qualified("forget") }}();

CREATE OR REPLACE TRIGGER "{{ first_trigger("forget_delete") }}"
AFTER DELETE ON {{ table }}
FOR EACH ROW WHEN (OLD.{{ mark }} IS NOT NULL) EXECUTE FUNCTION {{ qualified("forget") }}();

CREATE OR REPLACE TRIGGER "{{ first_trigger("forget_all") }}"
AFTER TRUNCATE ON {{ table }}
FOR EACH STATEMENT EXECUTE FUNCTION {{ qualified("forget") }}();
{%- for relation in relations %}
{%- if relation.is_own && relation.cascades() && !lists.is_empty() %}

-- A statement may bring back rows along with their parents, before those can.
CREATE OR REPLACE FUNCTION {{ function(relation, "recall") }}() RETURNS trigger
{{ Steps::Settings }} SET plan_cache_mode = force_generic_plan
AS $body$
BEGIN
{%- for list in lists %}
    IF NEW.{{ list.place }} IS NULL AND NOT (false{{ list.group.or_changed() }}) THEN
        NEW.{{ list.place }} := {{ Steps::Recall(self, list, "OLD") }};
    END IF;
{%- endfor %}
    RETURN NEW;
END $body$;

CREATE OR REPLACE TRIGGER "{{ before_lists(relation, "recall") }}"
BEFORE UPDATE ON {{ table }}
FOR EACH ROW WHEN (OLD.{{ mark }} IS NOT NULL AND NEW.{{ mark }} IS NULL
    AND NOT (false{{ relation.referring.or_changed() }}))
EXECUTE FUNCTION {{ function(relation, "recall") }}();
{%- endif %}
{%- endfor %}

-- Removal calls this. The table of followers stays only if it holds something.
CREATE OR REPLACE FUNCTION {{ qualified(RELEASE_ROLE) }}() RETURNS void
{{ shared::as_caller() }}
AS $body$
BEGIN
    -- An old snapshot may not show all its rows.
    IF {{ followers.oid() }} IS NOT NULL AND NOT {{ shared::has_old_snapshot() }} THEN
        PERFORM FROM {{ followers }} LIMIT 1;
        IF NOT FOUND THEN
            DROP TABLE {{ followers }};
        END IF;
    END IF;
END $body$;
