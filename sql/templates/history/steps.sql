{%- import "shared.sql" as shared -%}
{#- Runs of SQL and PL/pgSQL that several functions share. Each says which variables it uses. -#}

{#- A hash table that was planned for a bulk write is slow to set up for one row, so joins merge or
    look up. Without row security, a hidden row is an error instead of a lost version. -#}
{%- macro settings() -%}
{{ shared::as_owner() }}
{{ shared::by_index() }} SET enable_hashjoin = off SET enable_bitmapscan = off
SET plan_cache_mode = force_generic_plan SET row_security = off
{%- endmacro -%}

{%- macro index_oid(role) -%}
to_regclass(format('%I.%I', ${schema_name}, '{{ names.object(role) }}'))
{%- endmacro -%}

{%- macro context() -%}
CASE WHEN current_setting('{{ super::CONTEXT }}', true) <> '' THEN {{ self.object("context") }}() END
{%- endmacro -%}

{%- macro fits() -%}
{{ self.object("fits") }}({{ table.constant() }}, {{ history.constant() }})
{%- endmacro -%}

{#- Opens a trigger function. Uses `fits`, and `opening`: when a row without a current version
    begins. `written` names the transition table with the rows' new keys, if there is one. -#}
{%- macro begin(written) -%}
{%- if spec.skippable -%}
IF {{ shared::paused() }} THEN
    RETURN NULL;
END IF;
{% endif -%}
IF {{ shared::has_old_snapshot() }} THEN
    PERFORM {{ self.object("require_current") }}();
{%- if !written.is_empty() %}
    -- The key may have had another row, whose end this snapshot does not see. Locking its version
    -- fails if the snapshot sees the start; if not, the clock has passed both.
    PERFORM FROM {{ written }} n, LATERAL (
        SELECT FROM {{ history }} c WHERE ({{ key.of("c") }}) = ({{ key.of("n") }}) AND c.history_to IS NULL FOR SHARE) c;
    opening := clock_timestamp();
{%- endif %}
END IF;
fits := {{ fits() }};
{%- endmacro -%}

{#- `t` is the row that has the key of `row` now. -#}
{%- macro stored(row) -%}
LATERAL (SELECT * FROM {{ table }} t WHERE ({{ key.of("t") }}) = ({{ key.of(row) }}) LIMIT 1) t
{%- endmacro -%}

{#- `h` is the last entry for the key of `row`. -#}
{%- macro last_entry(row) -%}
LEFT JOIN LATERAL (
    SELECT h.ctid, h.* FROM {{ history }} h WHERE ({{ key.of("h") }}) = ({{ key.of(row) }})
    ORDER BY h.history_from DESC, h.history_id DESC LIMIT 1) h ON true
{%- endmacro -%}

{#- The start of a select list for `write`. A time never precedes that of the last entry. -#}
{%- macro succession(moment) -%}
CASE WHEN h.history_to IS NULL THEN h.ctid END AS predecessor,
    greatest({{ moment }}, h.history_from, h.history_to) AS moment
{%- endmacro -%}

{#- Ends the version before each row of `entries`. -#}
{%- macro close(entries) -%}
closed AS (
    UPDATE {{ history }} h SET history_to = e.moment FROM {{ entries }} e WHERE h.ctid = e.predecessor RETURNING 1
)
{%- endmacro -%}

{#- Adds an entry for each of them. Counting runs `close` first, as the unique index needs. Uses
    `context`. -#}
{%- macro add(entries, operation, end) -%}
INSERT INTO {{ history }} (history_op, history_from, history_to, history_context, {{ tracked.recorded.list() }})
SELECT {{ operation }}, e.moment, {{ end }}, context, {{ tracked.recorded.slots_of("e") }}
FROM {{ entries }} e WHERE (SELECT count(*) FROM closed) >= 0
{%- endmacro -%}

{#- Records the end of those `rows` whose key no row has now. -#}
{%- macro record_deletes(rows) -%}
WITH entry AS MATERIALIZED (
    SELECT {% filter indent(4) %}{{ succession(STATEMENT_START) }}{% endfilter %}, {{ tracked.recorded.aliased("o") }}
    FROM {{ rows }} o
    LEFT JOIN {{ stored("o") }} ON true
    {% filter indent(4) %}{{ last_entry("o") }}{% endfilter %}
    WHERE {{ key.first_of("t") }} IS NULL AND h.history_to IS NULL
), {{ close("entry") }}
{{ add("entry", "'delete'", "e.moment") }};
{%- endmacro -%}

{%- macro declare_statement() -%}
{%- if derived.len() > 0 %}
    {{ shared::declare_statement() }}
{%- endif -%}
{%- endmacro -%}

{#- A list or tree settles when the last write of a statement ends. Versions from before that get
    their positions and keys afterwards; the hint holds an ID below theirs. -#}
{%- macro note_if_unsettled() -%}
{%- if derived.len() > 0 %}
IF {{ unsettled }} THEN
    IF concat({{ names.hint("unsettled").get() }}) = '' THEN
        PERFORM {{ names.hint("unsettled").set(self.next_id()) }};
    END IF;
ELSIF {{ names.hint("unsettled").get() }} <> '' AND ({{ shared::shifting() }}) IS NOT TRUE THEN
    PERFORM {{ names.hint("unsettled").clear() }};
END IF;
{%- endif -%}
{%- endmacro -%}
