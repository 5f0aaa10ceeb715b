{%- import "shared.sql" as shared -%}
{#- Runs of SQL and PL/pgSQL that several functions share. Each says which variables it uses. -#}

{%- match self -%}

{#- A hash table that was planned for a bulk write is slow to set up for one row, so joins merge or look up.
    Without row security, a hidden row is an error instead of a lost version. -#}
{%- when Self::Settings -%}
{{ shared::as_owner() }}
{{ shared::by_index() }} SET enable_hashjoin = off SET enable_bitmapscan = off
SET plan_cache_mode = force_generic_plan SET row_security = off

{%- when Self::IndexOid(unit, role) -%}
to_regclass(format('%I.%I', ${schema_name}, '{{ unit.names.object(role) }}'))

{%- when Self::Context(unit) -%}
CASE WHEN current_setting('{{ CONTEXT }}', true) <> '' THEN {{ unit.qualified("context") }}() END

{%- when Self::Fits(unit) -%}
{{ unit.qualified("fits") }}({{ unit.table.constant() }}, {{ unit.history.constant() }})

{#- Opens a trigger function. Uses `fits`, and `opening`: when a row without a current version begins.
    `written` names the transition table with the rows' new keys, if there is one. -#}
{%- when Self::Begin(unit, written) -%}
{%- if unit.spec.skippable -%}
IF {{ shared::paused() }} THEN
    RETURN NULL;
END IF;
{% endif -%}
IF {{ shared::has_old_snapshot() }} THEN
    PERFORM {{ unit.qualified("require_current") }}();
{%- if !written.is_empty() %}
    -- The key may have had another row, whose end this snapshot does not see. Locking its version
    -- fails if the snapshot sees the start; if not, the clock has passed both.
    PERFORM FROM {{ written }} n, LATERAL (
        SELECT FROM {{ unit.history }} c WHERE ({{ unit.key.of("c") }}) = ({{ unit.key.of("n") }})
            AND c.history_to IS NULL FOR SHARE) c;
    opening := clock_timestamp();
{%- endif %}
END IF;
fits := {{ Steps::Fits(unit) }};

{#- `t` is the row that has the key of `row` now. -#}
{%- when Self::Stored(unit, row) -%}
LATERAL (SELECT * FROM {{ unit.table }} t WHERE ({{ unit.key.of("t") }}) = ({{ unit.key.of(row) }}) LIMIT 1) t

{#- `h` is the last entry for the key of `row`. -#}
{%- when Self::LastEntry(unit, row) -%}
LEFT JOIN LATERAL (
    SELECT h.ctid, h.* FROM {{ unit.history }} h WHERE ({{ unit.key.of("h") }}) = ({{ unit.key.of(row) }})
    ORDER BY h.history_from DESC, h.history_id DESC LIMIT 1) h ON true

{#- The start of a select list for `Add`. A time never precedes that of the last entry. -#}
{%- when Self::Succession(moment) -%}
CASE WHEN h.history_to IS NULL THEN h.ctid END AS predecessor,
    greatest({{ moment }}, h.history_from, h.history_to) AS moment

{#- Ends the version before each row of `entries`. -#}
{%- when Self::Close(unit, entries) -%}
closed AS (
    UPDATE {{ unit.history }} h SET history_to = e.moment FROM {{ entries }} e WHERE h.ctid = e.predecessor RETURNING 1
)

{#- Adds an entry for each of them. Counting runs `Close` first, as the unique index needs. Uses
    `context`. -#}
{%- when Self::Add(unit, entries, operation, end) -%}
INSERT INTO {{ unit.history }} (history_op, history_from, history_to, history_context,
    {{ unit.tracked.recorded.list() }})
SELECT {{ operation }}, e.moment, {{ end }}, context, {{ unit.tracked.recorded.slots_of("e") }}
FROM {{ entries }} e WHERE (SELECT count(*) FROM closed) >= 0

{#- Records the end of those `rows` whose key no row has now. Uses `context`. -#}
{%- when Self::RecordDeletes(unit, rows) -%}
WITH entry AS MATERIALIZED (
    SELECT {{ Steps::Succession(STATEMENT_START) }}, {{ unit.tracked.recorded.aliased("o") }}
    FROM {{ rows }} o
    LEFT JOIN {{ Steps::Stored(unit, "o") }} ON true
    {{ Steps::LastEntry(unit, "o") }}
    WHERE {{ unit.key.first_of("t") }} IS NULL AND h.history_to IS NULL
), {{ Steps::Close(unit, "entry") }}
{{ Steps::Add(unit, "entry", "'delete'", "e.moment") }};

{%- when Self::DeclareStatement(unit) -%}
{%- if unit.derived.len() > 0 %}
    {{ shared::declare_statement() }}
{%- endif -%}

{#- A list or tree settles when the last write of a statement ends. Versions from before that get their
    positions and keys afterwards; the hint holds an ID below theirs. Uses `statement_id`. -#}
{%- when Self::NoteIfUnsettled(unit) -%}
{%- if unit.derived.len() > 0 %}
IF {{ unit.unsettled }} THEN
    IF concat({{ unit.names.hint("unsettled").get() }}) = '' THEN
        PERFORM {{ unit.names.hint("unsettled").set(unit.next_id()) }};
    END IF;
ELSIF {{ unit.names.hint("unsettled").get() }} <> '' AND ({{ shared::shifting() }}) IS NOT TRUE THEN
    PERFORM {{ unit.names.hint("unsettled").clear() }};
END IF;
{%- endif -%}

{#- One of `old_rows` for each key. -#}
{%- when Self::OldRowsByKey(unit) -%}
(SELECT DISTINCT ON ({{ unit.key.of("r") }}) * FROM old_rows r)

{%- endmatch -%}
