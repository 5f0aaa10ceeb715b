{%- import "shared.sql" as shared -%}
{%- import "unit/require.sql" as require -%}
{%- import "unit/user_sql.sql" as user_sql -%}
{% include "writable_view/setup.sql" %}

{% include "writable_view/write.sql" %}

{{ user_sql::widen_path() }}
CREATE OR REPLACE TRIGGER "{{ names.last_trigger(FiringOrder::WritableView, "look") }}"
INSTEAD OF UPDATE OR DELETE ON {{ table }}
FOR EACH ROW EXECUTE FUNCTION {{ names.qualified("look") }}();

CREATE OR REPLACE TRIGGER "{{ names.last_trigger(FiringOrder::WritableView, "write") }}"
INSTEAD OF INSERT OR UPDATE OR DELETE ON {{ table }}
FOR EACH ROW EXECUTE FUNCTION {{ names.qualified("write") }}();
