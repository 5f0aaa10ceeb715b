{%- import "shared.sql" as shared -%}
{#- While the check of a DEFERRABLE key is put off, two rows can share it. -#}

{%- match self -%}

{%- when Self::CreateDefers(names, key) -%}
-- Whether two rows may share a key for a while. Being IMMUTABLE, this runs when a caller is planned;
-- its `regclass` constant has the caller planned again after ALTER TABLE.
CREATE OR REPLACE FUNCTION {{ names.qualified("defers") }}(target regclass) RETURNS boolean IMMUTABLE
{{ shared::as_caller() }}
AS $body$
BEGIN
    RETURN NOT EXISTS (SELECT {{ Require::KeyIndex(key) }} AND i.indimmediate);
END $body$;

{#- Fails if one of `new_rows` has a twin `t` that also meets the condition. -#}
{%- when Self::RefuseTwins(names, table, key, condition, reason) -%}
IF {{ names.qualified("defers") }}({{ table.constant() }}) THEN
    IF EXISTS (SELECT FROM new_rows n WHERE EXISTS (
        SELECT FROM {{ table }} t WHERE ({{ key.of("t") }}) = ({{ key.of("n") }}) AND {{ condition }} OFFSET 1))
    THEN
        {{ SharedKey.raise() }} || format(
            'two rows of %s share {{ reason }}; delete the old row first, or trade keys in one statement',
                {{ table.label() }});
    END IF;
END IF;

{%- endmatch -%}
