{%- import "shared.sql" as shared -%}
{%- import "unit/require.sql" as require -%}
{#- While the check of a DEFERRABLE key is put off, two rows can share it. -#}

{%- macro create_defers() -%}
-- Whether two rows may share a key for a while. Being IMMUTABLE, this runs when a caller is planned;
-- its `regclass` constant has the caller planned again after ALTER TABLE.
CREATE OR REPLACE FUNCTION {{ self.object("defers") }}(target regclass) RETURNS boolean IMMUTABLE
{{ shared::as_caller() }}
AS $body$
BEGIN
    RETURN NOT EXISTS (SELECT {% filter indent(4) %}{{ require::key_index(key) }}{% endfilter %} AND i.indimmediate);
END $body$;
{%- endmacro -%}

{#- Fails if one of `new_rows` has a twin `t` that also meets the condition. -#}
{%- macro refuse_twins(condition, reason) -%}
IF {{ self.object("defers") }}({{ table.constant() }}) THEN
    IF EXISTS (SELECT FROM new_rows n WHERE EXISTS (
        SELECT FROM {{ table }} t WHERE ({{ key.of("t") }}) = ({{ key.of("n") }}) AND {{ condition }} OFFSET 1))
    THEN
        {{ shared::raise(TriggerError::SharedKey) }} || format(
            'two rows of %s share {{ reason }}; delete the old row first, or trade keys in one statement', {{ table.label() }});
    END IF;
END IF;
{%- endmacro -%}
