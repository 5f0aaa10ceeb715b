{%- import "shared.sql" as shared -%}
{%- import "numbers.sql" as number -%}
{#- The arithmetic of sparse numbers. It knows of a list or tree only what the unit's `count` says. -#}

{%- match self -%}

{%- when Self::CreateFunctions(unit, range) -%}
-- Numbers lie between {% if range.is_signed %}minus and plus this one{% else %}zero and this one{% endif %}.
-- Being IMMUTABLE, these three are constants to their callers.
CREATE OR REPLACE FUNCTION {{ unit.qualified("edge") }}() RETURNS bigint IMMUTABLE
{{ shared::as_owner() }}
AS $body$
BEGIN
    RETURN 1::bigint << {{ range.bits }};
END $body$;

-- The most that is left between neighbours.
CREATE OR REPLACE FUNCTION {{ unit.qualified("stride") }}() RETURNS bigint IMMUTABLE
{{ shared::as_owner() }}
AS $body$
BEGIN
    RETURN 1::bigint << (round(log(2, {{ unit.edge() }}))::integer * {{ range.stride_bits }} / {{ range.bits }});
END $body$;

-- What the first number of a {{ unit.noun }} follows. Many can go before that and stay above zero.
CREATE OR REPLACE FUNCTION {{ unit.qualified("origin") }}() RETURNS bigint IMMUTABLE
{{ shared::as_owner() }}
AS $body$
BEGIN
    RETURN {{ unit.edge() }} / 512;
END $body$;

-- The smallest aligned range around `spot` that is empty enough, and the even spacing of its numbers. Those of
-- `own` do not count where they are, and `arrivals` more are to come.
CREATE OR REPLACE FUNCTION {{ unit.qualified("neighbours") }}({{ unit.noun }} {{ unit.locks }}, spot bigint,
    own {{ unit.log }}, arrivals bigint, OUT low bigint, OUT high bigint, OUT first bigint, OUT spacing bigint) STABLE
{{ shared::as_owner() }}
AS $body$
#variable_conflict use_variable
DECLARE
    bits integer := 1;
    width bigint;
    crowd bigint := greatest(arrivals, 1);
BEGIN
    LOOP
        {{ Spacing::Widen(unit, range) }}
        crowd := {{ unit.qualified("count") }}({{ unit.noun }}, low, high, own) + arrivals;
        EXIT WHEN {{ Spacing::IsRoomy(unit, range) }};
    END LOOP;
    spacing := width / greatest(crowd, 1);
    first := low + spacing / 2;
END $body$;

{#- Sets `low`, `high` and `width` to the next range around `spot` that could do for the `crowd` found so far. The last
    one includes the edge. Uses `bits`. -#}
{%- when Self::Widen(unit, range) -%}
IF width = {% if range.is_signed %}2 * {% endif %}{{ unit.edge() }} THEN
    RAISE program_limit_exceeded USING MESSAGE = format(
        'a {{ unit.noun }} of %s has more rows than there are numbers for', {{ unit.table.label() }});
END IF;
bits := greatest(bits + 1, ceil(ln(crowd) / ln({{ number::sparse_growth() }})));
width := least(2::numeric ^ bits, {% if range.is_signed %}2 * {% endif %}{{ unit.edge() }});
low := (least(spot, {{ unit.edge() }} - 1) + {{ unit.edge() }}) / width * width - {{ unit.edge() }};
high := low + width - (low + width < {{ unit.edge() }})::integer;

{#- That range will do for its `crowd`. -#}
{%- when Self::IsRoomy(unit, range) -%}
crowd <= CASE WHEN width < {% if range.is_signed %}2 * {% endif %}{{ unit.edge() }}
    THEN {{ number::sparse_growth() }} ^ bits ELSE width / 2 END

{#- The distance between `count` numbers that go between `lower` and `upper`. It is 0 if there is no room. -#}
{%- when Self::Between(unit, lower, upper, count) -%}
least({{ unit.qualified("stride") }}(), ({{ upper }} - {{ lower }}) / ({{ count }} + 1))

{%- endmatch -%}
