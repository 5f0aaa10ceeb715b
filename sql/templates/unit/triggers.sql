{#- The statement triggers of a unit with an invariant. -#}

{%- macro before_statement() -%}
CREATE OR REPLACE TRIGGER "{{ self.first_trigger("open") }}"
BEFORE INSERT OR UPDATE OR DELETE ON {{ table }}
FOR EACH STATEMENT WHEN ({{ names.open_writes().begin() }})
EXECUTE FUNCTION {{ self.object("fill_insert") }}();
{%- if let Some(queued) = queued_columns %}

CREATE OR REPLACE TRIGGER "{{ self.first_trigger("queue") }}"
BEFORE INSERT OR DELETE OR UPDATE OF {{ queued.list() }} ON {{ table }}
FOR EACH STATEMENT EXECUTE FUNCTION {{ self.object("queue") }}();
{%- endif %}
{%- endmacro -%}

{%- macro after_statement() -%}
CREATE OR REPLACE TRIGGER "{{ self.first_trigger("close_insert") }}"
AFTER INSERT ON {{ table }} REFERENCING NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION {{ self.object("close_insert") }}();

CREATE OR REPLACE TRIGGER "{{ self.first_trigger("close_update") }}"
AFTER UPDATE ON {{ table }} REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION {{ self.object("close_update") }}();

CREATE OR REPLACE TRIGGER "{{ self.first_trigger("close_delete") }}"
AFTER DELETE ON {{ table }} REFERENCING OLD TABLE AS old_rows
FOR EACH STATEMENT EXECUTE FUNCTION {{ self.object("close_delete") }}();
{%- if lock_per_group %}

CREATE OR REPLACE TRIGGER "{{ self.first_trigger("truncate") }}"
AFTER TRUNCATE ON {{ table }}
FOR EACH STATEMENT EXECUTE FUNCTION {{ self.object("forget_all") }}();
{%- endif %}
{%- endmacro -%}
