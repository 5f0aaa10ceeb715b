{%- let noted = hint("noted") -%}
{%- let one_more %}concat({{ noted.get_inline() }}, address, ' '){% endlet -%}
-- Skips the row, and notes it. PostgreSQL has locked it by now.
CREATE OR REPLACE FUNCTION {{ qualified("spare") }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
DECLARE
    call_stack text;
    address tid;
    unused text;
BEGIN
    -- What a foreign key's cascade deletes would stay as an orphan. PostgreSQL shows a cascade only in the call
    -- stack, where its own DELETE is the frame after this function's.
    IF pg_trigger_depth() > 1 THEN
        GET DIAGNOSTICS call_stack = PG_CONTEXT;
        IF left(call_stack, {{ number::stack_excerpt() }}) ~ E'^[^\n]*\n[^\n]{{ number::frame_lead() }}'
            'DELETE FROM (ONLY )?("[^"]*"|[.])+ WHERE [$]1[^\n]* OPERATOR[(]'
{%- if let Some(tree) = tree %}
            -- So would the descendants of a node that really goes.
            OR strpos(call_stack, '{{ tree.names.object("prune") }}') > 0
{%- endif %}
        THEN
            RETURN OLD;
        END IF;
    END IF;
{%- if table.may_be_partitioned %}
    IF {{ hint("moving").get_inline() }} = concat(OLD.tableoid, OLD.ctid) THEN
        RETURN OLD;
    END IF;
{%- endif %}

    IF OLD.{{ mark }} IS NOT NULL THEN
        NULL;
    ELSIF octet_length({{ noted.raw() }}) > {{ number::noted_length() }} THEN
        INSERT INTO {{ log }} VALUES ({{ key.of("OLD") }}, pg_current_xact_id());
    ELSE
        INSERT INTO {{ log }} VALUES ({{ key.of("OLD") }}, pg_current_xact_id()) RETURNING ctid INTO address;
        unused := {{ noted.set_inline(one_more) }};
    END IF;
    RETURN NULL;
END $body$;

CREATE OR REPLACE TRIGGER "{{ last_trigger("spare") }}"
BEFORE DELETE ON {{ table }}
FOR EACH ROW WHEN (current_setting('{{ setting::PURGE }}', true) IS DISTINCT FROM {{ table.name.literal() }})
EXECUTE FUNCTION {{ qualified("spare") }}();
{%- if table.may_be_partitioned %}

-- To row triggers, a row that changes partition is deleted and inserted. It has a new key, since a key includes the
-- columns that decide the partition. This trigger never fires: its condition does the work.
CREATE OR REPLACE TRIGGER "{{ last_trigger("moving") }}"
BEFORE UPDATE ON {{ table }}
FOR EACH ROW WHEN ((false{{ key.or_changed() }})
    AND {{ hint("moving").set_inline("concat(OLD.tableoid, OLD.ctid)") }} IS NULL)
EXECUTE FUNCTION {{ qualified("spare") }}();
{%- endif %}

-- Marks the rows that were noted. Without row security, a hidden row is an error instead of one that stays.
CREATE OR REPLACE FUNCTION {{ qualified("mark") }}() RETURNS trigger
{{ shared::as_owner() }}
{{ shared::by_index() }} SET row_security = off SET plan_cache_mode = force_generic_plan
AS $body$
#variable_conflict use_variable
DECLARE
    addresses tid[];
    doomed {{ log }}[];
    unused text;
BEGIN
{%- if !relations.is_empty() %}
    -- `repair` may not call these functions, so it leaves a request and deletes no rows.
    IF current_setting('{{ names.setting("request") }}', true) = '{{ REPAIR_REQUEST }}' THEN
        unused := set_config('{{ names.setting("request") }}', '', true);
        unused := set_config('{{ names.setting("answer") }}', {{ qualified("repair") }}()::text, true);
    END IF;
{%- endif %}
    IF octet_length({{ noted.raw() }}) > {{ number::noted_length() }} THEN
        WITH taken AS (DELETE FROM {{ log }} l WHERE l.writer = pg_current_xact_id() RETURNING l)
        SELECT array_agg(k.l) INTO doomed FROM taken k;
    ELSIF {{ noted.get_inline() }} <> '' THEN
        addresses := string_to_array(rtrim({{ noted.get_inline() }}), ' ');
        WITH taken AS (
            DELETE FROM {{ log }} l WHERE l.ctid = ANY (addresses) AND l.writer = pg_current_xact_id() RETURNING l)
        SELECT array_agg(k.l) INTO doomed FROM taken k;
    END IF;
    unused := {{ noted.clear() }};
    IF doomed IS NULL THEN
        RETURN NULL;
    END IF;

    {{ RowSecurity::AdmitPolicies(names, &table.updated()) }}
    UPDATE {{ table }} t SET {{ mark }} = {{ spec.kind.of("now()") }}
{%- if key.len() == 1 %}
    WHERE {{ key.of("t") }} = ANY (ARRAY(SELECT d.key_1 FROM unnest(doomed) d))
{%- else %}
    FROM unnest(doomed) d WHERE {{ key.looked_up("t", "d") }}
{%- endif %} AND t.{{ mark }} IS NULL;
    RETURN NULL;
END $body$;

CREATE OR REPLACE TRIGGER "{{ first_trigger("mark") }}"
AFTER DELETE ON {{ table }}
FOR EACH STATEMENT EXECUTE FUNCTION {{ qualified("mark") }}();
