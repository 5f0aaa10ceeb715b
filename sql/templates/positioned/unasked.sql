{#- What tells a position that nobody has asked for. -#}
{% if force -%}
-- Only helpers and shifts may change a position.
CREATE OR REPLACE FUNCTION {{ qualified("discard") }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
DECLARE
    {{ shared::declare_statement() }}
BEGIN
    IF NOT ({{ shared::paused() }} OR {{ names.placement().is_helpers() }}) THEN
        {{ position.assign(position.of("OLD")) }}
    END IF;
    RETURN NEW;
END $body$;
{%- else -%}
-- The column's default, if that stands for no position. Being IMMUTABLE, this runs when a caller is planned;
-- its `regclass` constant has the caller planned again after ALTER TABLE.
CREATE OR REPLACE FUNCTION {{ qualified("blank") }}(target regclass) RETURNS bigint IMMUTABLE
{{ shared::as_owner() }}
AS $body$
BEGIN
    RETURN {{ Query::Blank(self) }}
    FROM pg_attribute a JOIN pg_type y ON y.oid = a.atttypid
    WHERE a.attrelid = target AND a.attname = {{ position.literal() }};
END $body$;
{%- endif %}
