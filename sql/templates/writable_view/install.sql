{%- import "shared.sql" as shared -%}
{% include "writable_view/setup.sql" %}

{% include "writable_view/write.sql" %}

{{ UserSql::WidenPath(names, table, columns) }}
CREATE OR REPLACE TRIGGER "{{ names.last_trigger(FiringOrder::WritableView, "look") }}"
INSTEAD OF UPDATE OR DELETE ON {{ table }}
FOR EACH ROW EXECUTE FUNCTION {{ names.qualified("look") }}();

CREATE OR REPLACE TRIGGER "{{ names.last_trigger(FiringOrder::WritableView, "write") }}"
INSTEAD OF INSERT OR UPDATE OR DELETE ON {{ table }}
FOR EACH ROW EXECUTE FUNCTION {{ names.qualified("write") }}();
