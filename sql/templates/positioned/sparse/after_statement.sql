-- A lone row that is stored as the note foresaw leaves nothing to do. Otherwise these two log the rows that
-- share a position, or have none that can stay.
CREATE OR REPLACE FUNCTION {{ qualified("close_insert") }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    {{ Writes::DeclareOthers(self) }}
    own {{ log }} := {{ Sparse::ReadNote(self) }};
    lone boolean;
    lists {{ locks }}[];
    batch bigint;
    first_step bigint;
    unused text;
BEGIN
    {{ Keys::RefuseTwins(names, table, key, &is_at_one_place(),
        "a key and a position, so their list cannot tell them apart") }}
    SELECT {{ Sparse::IsAsNoted(self) }} INTO lone FROM new_rows n LIMIT 1;
    IF lone THEN
        unused := {{ hint("note").clear() }};
        RETURN NULL;
    ELSIF NOT FOUND THEN
        {{ Writes::AnswerRequest(self) }}
    ELSE
        {{ Sparse::LogTies(self, &Sparse::Inserted(self)) }}
    END IF;
    {{ Writes::SettleIfLast(self) }}
    RETURN NULL;
END $body$;

CREATE OR REPLACE FUNCTION {{ qualified("close_update") }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
DECLARE
    {{ shared::declare_statement() }}
    {{ Writes::DeclareOthers(self) }}
    own {{ log }} := {{ Sparse::ReadNote(self) }};
    lone boolean;
    lists {{ locks }}[];
    batch bigint;
    first_step bigint;
    unused text;
BEGIN
    IF {{ shared::shifting() }} THEN
        {{ Writes::SettleIfLast(self) }}
        RETURN NULL;
    END IF;
    {{ Keys::RefuseTwins(names, table, key, &is_at_one_place(),
        "a key and a position, so their list cannot tell them apart") }}
    -- Two rows differ in their keys, so this ends at once, and finds nothing only if there is at
    -- most one row and the update was to other columns.
    SELECT {{ Sparse::IsAsNoted(self) }} INTO lone FROM old_rows o, new_rows n
    WHERE ({{ version("o") }}) IS DISTINCT FROM ({{ version("n") }}) LIMIT 1;
    IF lone THEN
        unused := {{ hint("note").clear() }};
        IF own.kind = 'tight' THEN
            PERFORM {{ qualified("loosen") }}(own);
        END IF;
        RETURN NULL;
    ELSIF NOT FOUND AND own.kind IS DISTINCT FROM 'crowded' THEN
        {{ Writes::AnswerRequest(self) }}
    ELSE
        {{ Sparse::LogTies(self, &Sparse::Moved(self)) }}
    END IF;
    {{ Writes::SettleIfLast(self) }}
    RETURN NULL;
END $body$;

-- A delete leaves nothing to do. It may carry a request, or be the last write of its statement to end.
CREATE OR REPLACE FUNCTION {{ qualified("close_delete") }}() RETURNS trigger
{{ shared::as_owner() }}
AS $body$
DECLARE
    {{ shared::declare_statement() }}
    {{ Writes::DeclareOthers(self) }}
BEGIN
    {{ Writes::AnswerRequest(self) }}
    {{ Writes::SettleIfLast(self) }}
    RETURN NULL;
END $body$;
