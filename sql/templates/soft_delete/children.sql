{#- Keeps rows from being kept under a marked parent, in one `relation`. -#}
{%- let admit = function(relation, "admit") -%}
{%- let is_new -%}
NEW.{{ mark }} IS NULL AND (OLD.{{ mark }} IS NOT NULL{{ relation.referring.or_changed() }})
{%- endlet -%}
{%- let takes_lock_early = relation.tree.is_none() && (tree.is_some() || !lists.is_empty()) -%}
-- Locks the parents, and then reads them, which shows what the lock has waited for.
CREATE OR REPLACE FUNCTION {{ admit }}() RETURNS trigger
{{ shared::as_owner() }}
{{ shared::by_index() }} SET row_security = off SET plan_cache_mode = force_generic_plan
AS $body$
#variable_conflict use_variable
DECLARE
    example record;
BEGIN
    {{ RowSecurity::AdmitPolicies(names, &reached()) }}
    IF TG_LEVEL = 'STATEMENT' THEN
        {{ Steps::Admit(self, relation, "new_rows") }}
{%- if takes_lock_early %}
    ELSIF TG_WHEN = 'BEFORE' THEN
        PERFORM FROM {{ relation.table() }} p WHERE {{ relation.joins("NEW", "p") }} FOR KEY SHARE;
        RETURN NEW;
{%- endif %}
{%- if !table.may_be_partitioned %}
    ELSE
        {{ Steps::Admit(self, relation, "(SELECT NEW.*)") }}
{%- endif %}
    END IF;
    RETURN NULL;
END $body$;

CREATE OR REPLACE TRIGGER "{{ first_trigger(&relation.role("new")) }}"
AFTER INSERT ON {{ table }} REFERENCING NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION {{ admit }}();

CREATE OR REPLACE TRIGGER "{{ first_trigger(&relation.role("moved")) }}"
{%- if table.may_be_partitioned %}
-- Row triggers would miss a row that changes partition.
AFTER UPDATE ON {{ table }} REFERENCING NEW TABLE AS new_rows
FOR EACH STATEMENT
{%- else %}
AFTER UPDATE ON {{ table }}
FOR EACH ROW WHEN ({{ is_new }})
{%- endif %}
EXECUTE FUNCTION {{ admit }}();
{%- if takes_lock_early %}

-- A delete locks the parent before its children's lists and trees. So must these, or the two could deadlock.
CREATE OR REPLACE TRIGGER "{{ names.last_trigger(FiringOrder::Guard, "hold_insert") }}"
BEFORE INSERT ON {{ table }}
FOR EACH ROW WHEN (NEW.{{ mark }} IS NULL) EXECUTE FUNCTION {{ admit }}();

CREATE OR REPLACE TRIGGER "{{ names.last_trigger(FiringOrder::Guard, "hold_update") }}"
BEFORE UPDATE OF {{ columns.list() }} ON {{ table }}
FOR EACH ROW WHEN ({{ is_new }})
EXECUTE FUNCTION {{ admit }}();
{%- endif %}
