{#- The statement triggers of a unit with an invariant. -#}

{%- match self -%}

{%- when Self::BeforeStatement(unit) -%}
CREATE OR REPLACE TRIGGER "{{ unit.first_trigger("open") }}"
BEFORE INSERT OR UPDATE OR DELETE ON {{ unit.table }}
FOR EACH STATEMENT WHEN ({{ unit.names.open_writes().begin() }})
EXECUTE FUNCTION {{ unit.qualified("fill_insert") }}();
{%- if let Some(queued) = unit.queued_columns %}

CREATE OR REPLACE TRIGGER "{{ unit.first_trigger("queue") }}"
BEFORE INSERT OR DELETE OR UPDATE OF {{ queued.list() }} ON {{ unit.table }}
FOR EACH STATEMENT EXECUTE FUNCTION {{ unit.qualified("queue") }}();
{%- endif %}

{%- when Self::AfterStatement(unit) -%}
CREATE OR REPLACE TRIGGER "{{ unit.first_trigger("close_insert") }}"
AFTER INSERT ON {{ unit.table }} REFERENCING NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION {{ unit.qualified("close_insert") }}();

CREATE OR REPLACE TRIGGER "{{ unit.first_trigger("close_update") }}"
AFTER UPDATE ON {{ unit.table }} REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION {{ unit.qualified("close_update") }}();

CREATE OR REPLACE TRIGGER "{{ unit.first_trigger("close_delete") }}"
AFTER DELETE ON {{ unit.table }} REFERENCING OLD TABLE AS old_rows
FOR EACH STATEMENT EXECUTE FUNCTION {{ unit.qualified("close_delete") }}();
{%- if unit.lock_per_group %}

CREATE OR REPLACE TRIGGER "{{ unit.first_trigger("truncate") }}"
AFTER TRUNCATE ON {{ unit.table }}
FOR EACH STATEMENT EXECUTE FUNCTION {{ unit.qualified("forget_all") }}();
{%- endif %}

{%- endmatch -%}
