-- This trigger and `stored` never fire. Their conditions do the work, for less than a call costs.
{{ Triggers::BeforeStatement(self) }}

CREATE OR REPLACE TRIGGER "{{ last_trigger("fill_insert") }}"
BEFORE INSERT ON {{ table }}
FOR EACH ROW EXECUTE FUNCTION {{ qualified("fill_insert") }}();

-- The condition is evaluated as soon as a row is stored, and not for one that ON CONFLICT skips.
{%- if !table.may_be_partitioned %}
-- With its transition table, PostgreSQL refuses to make the table a partition.
{%- endif %}
CREATE OR REPLACE TRIGGER "{{ first_trigger("stored") }}"
AFTER INSERT ON {{ table }}{% if !table.may_be_partitioned %} REFERENCING NEW TABLE AS new_rows{% endif %}
FOR EACH ROW WHEN ({{ hint("ends").put(hint("offer").raw()) }} IS NULL)
EXECUTE FUNCTION {{ qualified("fill_insert") }}();

{{ Steps::CreateDiscardTrigger(self) -}}
-- Naming the key here also keeps its type from changing under the working tables.
CREATE OR REPLACE TRIGGER "{{ last_trigger("fill_group") }}"
BEFORE UPDATE OF {{ membership.list() }} ON {{ table }}
FOR EACH ROW WHEN ({{ stray("NEW") }}{{ group.or_changed() }})
EXECUTE FUNCTION {{ qualified("fill_update") }}();

CREATE OR REPLACE TRIGGER "{{ last_trigger("fill_position") }}"
BEFORE UPDATE OF {{ position }} ON {{ table }}
FOR EACH ROW WHEN (NEW.{{ position }} IS NULL OR OLD.{{ position }} = NEW.{{ position }}{{ group.or_changed() }}
{%- if skips %} OR {{ skipped("NEW") }}{% endif %})
EXECUTE FUNCTION {{ qualified("fill_update") }}('position');

{{ Triggers::AfterStatement(self) }}
