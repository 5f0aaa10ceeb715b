-- This trigger and `stored` never fire. Their conditions do the work, for less than a call costs.
CREATE TRIGGER "{{ self.first_trigger("open") }}"
BEFORE INSERT OR UPDATE OR DELETE ON {{ table }}
FOR EACH STATEMENT WHEN (set_config({{ self.setting("open") }}, concat({{ self.get("open") }}, '.'), true) IS NULL)
EXECUTE FUNCTION {{ self.object("fill_insert") }}();
{%- if let Some(queued) = queued_columns %}

CREATE TRIGGER "{{ self.first_trigger("queue") }}"
BEFORE INSERT OR DELETE OR UPDATE OF {{ queued.list() }} ON {{ table }}
FOR EACH STATEMENT EXECUTE FUNCTION {{ self.object("queue") }}();
{%- endif %}

CREATE TRIGGER "{{ self.last_trigger("fill_insert") }}"
BEFORE INSERT ON {{ table }}
FOR EACH ROW EXECUTE FUNCTION {{ self.object("fill_insert") }}();

-- The condition is evaluated as soon as a row is stored, and not for one that ON CONFLICT skips.
CREATE TRIGGER "{{ self.first_trigger("stored") }}"
AFTER INSERT ON {{ table }}
FOR EACH ROW WHEN (set_config({{ self.setting("ends") }}, {{ self.get("offer") }}, true) IS NULL)
EXECUTE FUNCTION {{ self.object("fill_insert") }}();

-- Naming the key here also keeps its type from changing under the working tables.
CREATE TRIGGER "{{ self.last_trigger("fill_group") }}"
BEFORE UPDATE OF {{ membership.list() }} ON {{ table }}
FOR EACH ROW WHEN ({{ self.stray("NEW") }}{{ self.or_regrouped() }})
EXECUTE FUNCTION {{ self.object("fill_update") }}();

CREATE TRIGGER "{{ self.last_trigger("fill_position") }}"
BEFORE UPDATE OF {{ position }} ON {{ table }}
FOR EACH ROW WHEN ((OLD.{{ position }} <> NEW.{{ position }}) IS NOT TRUE{{ self.or_regrouped() }}
{%- if skip.is_some() %} OR {{ self.skipped("NEW") }}{% endif %})
EXECUTE FUNCTION {{ self.object("fill_update") }}('position');

CREATE TRIGGER "{{ self.first_trigger("close_insert") }}"
AFTER INSERT ON {{ table }} REFERENCING NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION {{ self.object("close_insert") }}();

CREATE TRIGGER "{{ self.first_trigger("close_update") }}"
AFTER UPDATE ON {{ table }} REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION {{ self.object("close_update") }}();

CREATE TRIGGER "{{ self.first_trigger("close_delete") }}"
AFTER DELETE ON {{ table }} REFERENCING OLD TABLE AS old_rows
FOR EACH STATEMENT EXECUTE FUNCTION {{ self.object("close_delete") }}();
{%- if lock_per_list %}

CREATE TRIGGER "{{ self.first_trigger("truncate") }}"
AFTER TRUNCATE ON {{ table }}
FOR EACH STATEMENT EXECUTE FUNCTION {{ self.object("forget_all") }}();
{%- endif %}
