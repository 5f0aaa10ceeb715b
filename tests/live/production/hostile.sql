-- Look-alikes of built-in functions and operators. Each fails if anything but the client's own
-- statement calls it: a trigger, its condition, or an installation.
CREATE SCHEMA hostile;
GRANT USAGE ON SCHEMA hostile TO PUBLIC;

DO $$
DECLARE
    item record;
BEGIN
    FOR item IN
        SELECT o.oid, o.oprname, o.oprcode, o.oprleft::regtype AS a, o.oprright::regtype AS b, o.oprresult::regtype AS result
        FROM pg_operator o WHERE ARRAY[o.oprleft, o.oprright]::regtype[] <@ '{int4,int8,text,timestamptz}'
          AND o.oprname IN ('=', '<>', '<', '>', '<=', '>=', '+', '-', '||')
    LOOP
        EXECUTE format(
            'CREATE FUNCTION hostile.trap_%1$s(%4$s, %5$s) RETURNS %6$s STABLE LANGUAGE plpgsql SET search_path = pg_catalog AS $trap$
             BEGIN
                 ASSERT pg_trigger_depth() = 0 AND current_user = session_user, ''a trigger used %2$s'';
                 RETURN %3$s($1, $2);
             END $trap$;
             CREATE OPERATOR hostile.%2$s (FUNCTION = hostile.trap_%1$s, LEFTARG = %4$s, RIGHTARG = %5$s)',
            item.oid, item.oprname, item.oprcode, item.a, item.b, item.result);
    END LOOP;

    FOR item IN VALUES
        ('now()'), ('statement_timestamp()'), ('pg_trigger_depth()'), ('pg_current_xact_id()'), ('concat(text, text)'),
        ('split_part(text, text, integer)'), ('replace(text, text, text)'), ('format(text, text, text)'), ('hashtext(text)')
    LOOP
        EXECUTE format('CREATE FUNCTION hostile.%s RETURNS text LANGUAGE plpgsql AS %L',
            item.column1, format('BEGIN ASSERT false, %L; END', 'something used ' || item.column1));
    END LOOP;
END $$;

CREATE TABLE hostile.project ();
CREATE TABLE hostile.folder ();
CREATE TABLE hostile.card ();
CREATE TABLE hostile.card_history ();
