-- Whether the write that is ending is a MERGE, which PostgreSQL shows only in its text. NULL if that
-- has a plain UPDATE of the table as well, as a string of several statements may.
CREATE OR REPLACE FUNCTION {{ qualified("is_merge") }}(call_stack text) RETURNS boolean
{{ shared::as_owner() }}
AS $body$
DECLARE
    -- What follows our own frames, without the words that introduce it.
    callers text := substring(call_stack FROM E'_close_[^\n]*\n[^"«»]*.(.*)');
    source text := coalesce(callers, current_query());
BEGIN
    -- These two kinds of caller show only a name.
    source := coalesce(
        (SELECT string_agg(p.prosrc, ';') FROM pg_proc p JOIN pg_language l ON l.oid = p.prolang
         WHERE l.lanname = 'sql' AND p.proname = split_part(callers, '"', 1)::name),
        (SELECT p.statement FROM pg_prepared_statements p
         WHERE p.name = lower(substring(source FROM '(?i)^[[:space:]]*execute[[:space:]]+([[:alnum:]_]+)'))),
        source);
    IF source !~* 'merge' THEN
        RETURN false;
    END IF;
    -- Comments, strings and quoted names are not code.
    source := regexp_replace(replace(source, {{ quoted_table() }}, ' {{ table_word() }} '),
        E'--[^\n]*|/[*]([^*]|[*]+[^*/])*[*]+/|[[:<:]][eE]''([^''\\\\]|\\\\.|'''')*''|''[^'']*''|"[^"]*"'
        '|[$][[:alnum:]_]*[$]([^$]|[$](?![[:alnum:]_]*[$]))*[$][[:alnum:]_]*[$]', ' ', 'g');
    RETURN CASE WHEN source !~* '[[:<:]]merge[[:space:]]+into[[:>:]]' THEN false
        WHEN source !~* '[[:<:]]update([[:space:]]+only)?([[:space:]]*[[:alnum:]_]*[.])?[[:space:]]*'
            '{{ table_word() }}[[:>:]]' THEN true END;
END $body$;
