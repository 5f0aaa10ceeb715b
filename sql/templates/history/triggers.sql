CREATE OR REPLACE TRIGGER "{{ trigger("insert") }}"
AFTER INSERT ON {{ table }} REFERENCING NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION {{ qualified("insert") }}();
{% if tracked.shifting.len() > 0 %}
-- The argument has the function ask for proof that the write is a shift.
CREATE OR REPLACE TRIGGER "{{ trigger("shift") }}"
AFTER UPDATE ON {{ table }} REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
FOR EACH STATEMENT WHEN ({{ shift::is_possible() }})
EXECUTE FUNCTION {{ qualified("update") }}('shift');
{% endif %}
CREATE OR REPLACE TRIGGER "{{ trigger("update") }}"
AFTER UPDATE ON {{ table }} REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
FOR EACH STATEMENT {% if tracked.shifting.len() > 0 %}WHEN (NOT {{ shift::is_possible() }})
{% endif %}EXECUTE FUNCTION {{ qualified("update") }}();

CREATE OR REPLACE TRIGGER "{{ trigger("delete") }}"
AFTER DELETE ON {{ table }} REFERENCING OLD TABLE AS old_rows
FOR EACH STATEMENT EXECUTE FUNCTION {{ qualified("delete") }}();

CREATE OR REPLACE TRIGGER "{{ trigger("truncate") }}"
AFTER TRUNCATE ON {{ table }}
FOR EACH STATEMENT EXECUTE FUNCTION {{ qualified("truncate") }}();
{%- if !table.may_be_partitioned %}

-- This trigger never fires. With it, PostgreSQL refuses to make the table a partition.
CREATE OR REPLACE TRIGGER "{{ trigger("pin") }}"
AFTER INSERT ON {{ table }} REFERENCING NEW TABLE AS new_rows
FOR EACH ROW WHEN (false) EXECUTE FUNCTION {{ qualified("insert") }}();
{%- endif %}
