-- This trigger never fires. Its condition does the work, for less than a call costs.
{{ triggers::before_statement() }}

CREATE OR REPLACE TRIGGER "{{ self.last_trigger("fill_insert") }}"
BEFORE INSERT ON {{ table }}
FOR EACH ROW EXECUTE FUNCTION {{ self.object("fill_insert") }}();

CREATE OR REPLACE TRIGGER "{{ self.last_trigger("fill_right") }}"
BEFORE UPDATE OF {{ right }} ON {{ table }}
FOR EACH ROW WHEN ({{ steps::not_ours() }} AND OLD.{{ left }} <> NEW.{{ left }})
EXECUTE FUNCTION {{ self.object("fill_update") }}('whole');

-- A shift gets here only if another trigger has altered it. Naming the key also keeps its type
-- from changing under the working tables.
CREATE OR REPLACE TRIGGER "{{ self.last_trigger("fill_update") }}"
BEFORE UPDATE OF {{ columns.list() }} ON {{ table }}
FOR EACH ROW WHEN ({{ steps::not_ours() }}{{ placing.or_changed() }})
EXECUTE FUNCTION {{ self.object("fill_update") }}();

-- By their names, the next fire before the triggers of foreign keys (`RI_...`).
CREATE OR REPLACE TRIGGER "{{ self.early_trigger("verify") }}"
AFTER INSERT OR UPDATE OF {{ parent }} ON {{ table }}
FOR EACH ROW WHEN ({{ names.hint("doubt").raw() }} <> '' AND NEW.{{ id }}::text = {{ names.hint("doubt").get_inline() }})
EXECUTE FUNCTION {{ self.object("verify") }}();

CREATE OR REPLACE TRIGGER "{{ self.early_trigger("prune") }}"
AFTER DELETE ON {{ table }} REFERENCING OLD TABLE AS old_rows
FOR EACH ROW EXECUTE FUNCTION {{ self.object("prune") }}();
{%- if group.len() > 0 %}

CREATE OR REPLACE TRIGGER "{{ self.early_trigger("follow") }}"
AFTER UPDATE OF {{ group.list() }} ON {{ table }}
FOR EACH ROW WHEN (false{{ group.or_changed() }})
EXECUTE FUNCTION {{ self.object("follow") }}();
{%- endif %}

{{ triggers::after_statement() }}
