{%- if spec.force -%}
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
        ~ E'^[^\n]*\n[^\n]{{ number::frame_lead() }}UPDATE (ONLY )?("[^"]*"|[.])+ SET '
            '("[^"]*"|[^"\n])+ WHERE [$][0-9][^"\n]*(OPERATOR|::)';
END $body$;

{% endif -%}
{{ Stamps::CreateDangles(spec.stamp, names, table) -}}
