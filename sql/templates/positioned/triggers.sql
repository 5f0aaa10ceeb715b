CREATE TRIGGER "{{ self.first_trigger("open") }}"
BEFORE INSERT OR UPDATE OR DELETE ON {{ table }}
FOR EACH STATEMENT EXECUTE FUNCTION {{ self.object("open") }}();
{%- if let Some(queued) = queued_columns %}

CREATE TRIGGER "{{ self.first_trigger("queue") }}"
BEFORE INSERT OR DELETE OR UPDATE OF {{ queued.list() }} ON {{ table }}
FOR EACH STATEMENT EXECUTE FUNCTION {{ self.object("queue") }}();
{%- endif %}

CREATE TRIGGER "{{ self.last_trigger("fill_insert") }}"
BEFORE INSERT ON {{ table }}
FOR EACH ROW EXECUTE FUNCTION {{ self.object("fill") }}();

-- Never fires. Its condition is the point: PostgreSQL evaluates it as soon as a row is stored.
CREATE TRIGGER "{{ self.first_trigger("stored") }}"
AFTER INSERT ON {{ table }}
FOR EACH ROW WHEN (set_config('{{ names.setting("ends") }}', current_setting('{{ names.setting("offer") }}', true), true) IS NULL)
EXECUTE FUNCTION {{ self.object("fill") }}();

CREATE TRIGGER "{{ self.last_trigger("fill_update") }}"
BEFORE UPDATE ON {{ table }}
FOR EACH ROW WHEN ({{ self.stray("NEW") }}
{%- for column in group.iter() %} OR OLD.{{ column }} IS DISTINCT FROM NEW.{{ column }}{% endfor %})
EXECUTE FUNCTION {{ self.object("fill") }}();

-- Naming the key here also keeps its type from changing under the working tables. It fires
-- before `fill_update`, so it sees the position as the writer left it.
CREATE TRIGGER "{{ self.last_trigger("fill_pinned") }}"
BEFORE UPDATE OF {{ position }} ON {{ table }}
FOR EACH ROW WHEN (OLD.{{ position }} = NEW.{{ position }}
{%- for column in key.iter() %} AND NEW.{{ column }} IS NOT NULL{% endfor %})
EXECUTE FUNCTION {{ self.object("fill") }}('pinned');

CREATE TRIGGER "{{ self.first_trigger("close_insert") }}"
AFTER INSERT ON {{ table }} REFERENCING NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION {{ self.object("close") }}();

CREATE TRIGGER "{{ self.first_trigger("close_update") }}"
AFTER UPDATE ON {{ table }} REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION {{ self.object("close") }}();

CREATE TRIGGER "{{ self.first_trigger("close_delete") }}"
AFTER DELETE ON {{ table }} REFERENCING OLD TABLE AS old_rows
FOR EACH STATEMENT EXECUTE FUNCTION {{ self.object("close") }}();
{%- if lock_per_list %}

CREATE TRIGGER "{{ self.first_trigger("truncate") }}"
AFTER TRUNCATE ON {{ table }}
FOR EACH STATEMENT EXECUTE FUNCTION {{ self.object("forget_all") }}();
{%- endif %}
