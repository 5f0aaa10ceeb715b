-- This trigger never fires. Its condition does the work, for less than a call costs.
{{ Triggers::BeforeStatement(self) }}

CREATE OR REPLACE TRIGGER "{{ last_trigger("fill_insert") }}"
BEFORE INSERT ON {{ table }}
FOR EACH ROW EXECUTE FUNCTION {{ qualified("fill_insert") }}();
{%- if !table.may_be_partitioned %}

-- This one never fires either. With it, PostgreSQL refuses to make the table a partition.
CREATE OR REPLACE TRIGGER "{{ first_trigger("pin") }}"
AFTER INSERT ON {{ table }} REFERENCING NEW TABLE AS new_rows
FOR EACH ROW WHEN (false) EXECUTE FUNCTION {{ qualified("fill_insert") }}();
{%- endif %}

{{ Steps::CreateDiscardTrigger(self) -}}
-- A shift gets here only if another trigger has altered it. Naming the key also keeps its type from changing
-- under the working tables.
CREATE OR REPLACE TRIGGER "{{ last_trigger("fill_update") }}"
BEFORE UPDATE OF {{ columns.list() }} ON {{ table }}
FOR EACH ROW WHEN ({{ stray("NEW") }}{{ group.or_changed() }}
    OR OLD.{{ position }} IS DISTINCT FROM NEW.{{ position }} AND ({{ shift::is_hinted_in_clause() }}) IS NOT TRUE)
EXECUTE FUNCTION {{ qualified("fill_insert") }}();

{{ Triggers::AfterStatement(self) }}
