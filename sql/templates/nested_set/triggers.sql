-- This trigger never fires. Its condition does the work, for less than a call costs.
{{ Triggers::BeforeStatement(self) }}

CREATE OR REPLACE TRIGGER "{{ last_trigger("fill_insert") }}"
BEFORE INSERT ON {{ table }}
FOR EACH ROW EXECUTE FUNCTION {{ qualified("fill_insert") }}();

CREATE OR REPLACE TRIGGER "{{ last_trigger("fill_right") }}"
BEFORE UPDATE OF {{ right }} ON {{ table }}
FOR EACH ROW WHEN ({{ Steps::NotOurs(self) }} AND OLD.{{ left }} <> NEW.{{ left }})
EXECUTE FUNCTION {{ qualified("fill_update") }}('whole');

-- A shift gets here only if another trigger has altered it. Naming the key also keeps its type
-- from changing under the working tables.
CREATE OR REPLACE TRIGGER "{{ last_trigger("fill_update") }}"
BEFORE UPDATE OF {{ columns.list() }} ON {{ table }}
FOR EACH ROW WHEN ({{ Steps::NotOurs(self) }}{{ placing.or_changed() }})
EXECUTE FUNCTION {{ qualified("fill_update") }}();

-- By their names, the next fire before the triggers of foreign keys (`RI_...`).
CREATE OR REPLACE TRIGGER "{{ early_trigger("verify") }}"
AFTER INSERT OR UPDATE OF {{ parent }} ON {{ table }}
FOR EACH ROW WHEN ({{ hint("doubt").raw() }} <> '' AND NEW.{{ id }}::text = {{ hint("doubt").get_inline() }})
EXECUTE FUNCTION {{ qualified("verify") }}();

CREATE OR REPLACE TRIGGER "{{ early_trigger("prune") }}"
AFTER DELETE ON {{ table }} REFERENCING OLD TABLE AS old_rows
FOR EACH ROW EXECUTE FUNCTION {{ qualified("prune") }}();
{%- if group.len() > 0 %}

CREATE OR REPLACE TRIGGER "{{ early_trigger("follow") }}"
AFTER UPDATE OF {{ group.list() }} ON {{ table }}
FOR EACH ROW WHEN (false{{ group.or_changed() }})
EXECUTE FUNCTION {{ qualified("follow") }}();
{%- endif %}

{{ Triggers::AfterStatement(self) }}
