{%- if spec.force || may_refer() -%}
-- Whether a foreign key's action fired the trigger that asks. PostgreSQL shows that only in the call
-- stack, where its own UPDATE is the frame after these two functions'.
CREATE OR REPLACE FUNCTION {{ names.qualified("is_action") }}() RETURNS boolean
{{ shared::as_owner() }}
AS $body$
DECLARE
    call_stack text;
BEGIN
    GET DIAGNOSTICS call_stack = PG_CONTEXT;
    RETURN substr(call_stack, strpos(call_stack, '{{ names.object("fill") }}'), {{ number::stack_excerpt() }})
        ~ E'^[^\n]*\n[^\n]{0,40}UPDATE (ONLY )?("[^"]*"|[.])+ SET ("[^"]*"|[^"\n])+ WHERE [$][0-9][^"\n]*(OPERATOR|::)';
END $body$;

{% endif -%}
{%- if may_refer() -%}
-- Whether the value is the very key that the action is taking out of the row, as when users delete
-- themselves. The column's own foreign key would then make the action fail.
CREATE OR REPLACE FUNCTION {{ names.qualified("is_vacated") }}(target oid, before anyelement, after anyelement)
RETURNS boolean STABLE
{{ shared::as_owner() }}
AS $body$
BEGIN
    RETURN EXISTS (
        SELECT FROM pg_constraint own JOIN pg_constraint other USING (conrelid, confrelid, confkey),
            unnest(own.conkey, other.conkey) pair (own_number, other_number), pg_attribute filled, pg_attribute acted
        WHERE own.conrelid = target AND own.contype = 'f'
          AND (filled.attrelid, filled.attnum, filled.attname) = (target, pair.own_number, {{ column.literal() }})
          AND (acted.attrelid, acted.attnum) = (target, pair.other_number) AND acted.attnum <> filled.attnum
          AND to_jsonb(before) -> acted.attname = to_jsonb(after) -> filled.attname
          AND to_jsonb(before) -> acted.attname <> to_jsonb(after) -> acted.attname);
END $body$;

{% endif -%}
