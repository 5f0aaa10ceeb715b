{%- import "shared.sql" as shared -%}
{%- import "numbers.sql" as number -%}
{#- The arithmetic of sparse numbers. It knows of a group only what the unit's `count` says. -#}

{%- match self -%}

{%- when Self::CreateFunctions(unit) -%}
-- Values lie between minus and plus this power of two. Those two stand for "first" and "last" until the
-- statement ends. Being IMMUTABLE, these three are constants to their callers.
CREATE OR REPLACE FUNCTION {{ unit.qualified("edge") }}() RETURNS bigint IMMUTABLE
{{ shared::as_owner() }}
AS $body$
BEGIN
    RETURN 1::bigint << {{ number::sparse_bits() }};
END $body$;

-- The most that is left between neighbours: 2^24. That allows 24 inserts at one spot before any row moves,
-- and 500 million appends.
CREATE OR REPLACE FUNCTION {{ unit.qualified("stride") }}() RETURNS bigint IMMUTABLE
{{ shared::as_owner() }}
AS $body$
BEGIN
    RETURN 1::bigint << (round(log(2, {{ unit.qualified("edge") }}()))::integer / 2 - 2);
END $body$;

-- What the first value of a {{ unit.noun }} follows: 2^44. A million rows can go before it and stay above zero.
CREATE OR REPLACE FUNCTION {{ unit.qualified("origin") }}() RETURNS bigint IMMUTABLE
{{ shared::as_owner() }}
AS $body$
BEGIN
    RETURN {{ unit.qualified("edge") }}() / 512;
END $body$;

-- The smallest aligned range around `spot` that is empty enough, and the even spacing of its rows. If `own`
-- has a key, that row counts as being at the spot, wherever it is stored.
CREATE OR REPLACE FUNCTION {{ unit.qualified("neighbours") }}({{ unit.noun }} {{ unit.locks }}, spot bigint,
    own {{ unit.log }}, OUT low bigint, OUT high bigint, OUT first bigint, OUT spacing bigint) STABLE
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
DECLARE
    edge bigint := {{ unit.qualified("edge") }}();
    bits integer := 2;
    width bigint;
    crowd bigint;
BEGIN
    LOOP
        width := least(1::bigint << least(bits, {{ number::sparse_bits() }} + 1), 2 * edge);
        low := (least(spot, edge - 1) + edge) / width * width - edge;
        high := CASE WHEN low + width = edge THEN edge ELSE low + width - 1 END;
        crowd := {{ unit.qualified("count") }}({{ unit.noun }}, low, high, own) + num_nonnulls(own.key_1);
        EXIT WHEN crowd <= {{ number::sparse_growth() }} ^ bits OR width = 2 * edge;
        -- No narrower range could do for the rows that were found so far.
        bits := greatest(bits + 1, ceil(ln(crowd) / ln({{ number::sparse_growth() }})));
    END LOOP;
    spacing := width / greatest(crowd, 1);
    first := low + spacing / 2;
    IF spacing < 2 THEN
        RAISE program_limit_exceeded USING MESSAGE = format(
            'a {{ unit.noun }} of %s has more rows than there are numbers for', {{ unit.table.label() }});
    END IF;
END $body$;

{#- The distance between `count` values that go between `lower` and `upper`. It is 0 if there is no room. -#}
{%- when Self::Between(unit, lower, upper, count) -%}
least({{ unit.qualified("stride") }}(), ({{ upper }} - {{ lower }}) / ({{ count }} + 1))

{%- endmatch -%}
