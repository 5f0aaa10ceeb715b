CREATE OR REPLACE TRIGGER "{{ self.trigger("insert") }}"
AFTER INSERT ON {{ table }} REFERENCING NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION {{ self.object("insert") }}();
{% if tracked.shifting.len() > 0 %}
-- The argument has the function ask for proof that the write is a shift.
CREATE OR REPLACE TRIGGER "{{ self.trigger("shift") }}"
AFTER UPDATE ON {{ table }} REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
FOR EACH STATEMENT WHEN ({{ crate::shift::is_possible() }})
EXECUTE FUNCTION {{ self.object("update") }}('shift');
{% endif %}
CREATE OR REPLACE TRIGGER "{{ self.trigger("update") }}"
AFTER UPDATE ON {{ table }} REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
FOR EACH STATEMENT {% if tracked.shifting.len() > 0 %}WHEN (NOT {{ crate::shift::is_possible() }})
{% endif %}EXECUTE FUNCTION {{ self.object("update") }}();

CREATE OR REPLACE TRIGGER "{{ self.trigger("delete") }}"
AFTER DELETE ON {{ table }} REFERENCING OLD TABLE AS old_rows
FOR EACH STATEMENT EXECUTE FUNCTION {{ self.object("delete") }}();

CREATE OR REPLACE TRIGGER "{{ self.trigger("truncate") }}"
AFTER TRUNCATE ON {{ table }}
FOR EACH STATEMENT EXECUTE FUNCTION {{ self.object("truncate") }}();
{%- if !table.may_be_partitioned %}

-- This trigger never fires. With it, PostgreSQL refuses to make the table a partition.
CREATE OR REPLACE TRIGGER "{{ self.trigger("pin") }}"
AFTER INSERT ON {{ table }} REFERENCING NEW TABLE AS new_rows
FOR EACH ROW WHEN (false) EXECUTE FUNCTION {{ self.object("insert") }}();
{%- endif %}
