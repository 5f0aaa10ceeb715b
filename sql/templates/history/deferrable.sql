{%- import "history/queries.sql" as queries -%}
{%- import "history/steps.sql" as steps -%}
{#- While a key's check is deferred, two rows can share it. The history then follows either, and must
    end up with the one that stays. -#}

{#- For the rows in `new_rows`. -#}
{%- macro claim_keys() -%}
IF {{ self.object("defers") }}({{ table.constant() }}) THEN
    -- Whoever removes another row with this key would not see ours, and would end its history.
    PERFORM FROM new_rows n, LATERAL (
        SELECT FROM {{ history }} c WHERE ({{ key.of("c") }}) = ({{ key.of("n") }}) AND c.history_to IS NULL FOR SHARE) c;
END IF;
{%- endmacro -%}

{#- Ends the function for a delete. Uses `context`. -#}
{%- macro record_deletes() -%}
IF {{ self.object("defers") }}({{ table.constant() }}) THEN
{%- let rows = format!("(SELECT DISTINCT ON ({}) * FROM old_rows r)", self.key.of("r")) %}
    {% filter indent(4) %}{{ steps::record_deletes(rows) }}{% endfilter %}
    -- Another row may have taken a deleted one's place.
    WITH entry AS MATERIALIZED (
        SELECT {% filter indent(8) %}{{ steps::succession(STATEMENT_START) }}{% endfilter %}, {{ tracked.recorded.aliased("t") }}
        FROM {{ rows }} o
        CROSS JOIN {{ steps::stored("o") }}
        {% filter indent(8) %}{{ steps::last_entry("o") }}{% endfilter %}
        WHERE {{ queries::is_unrecorded() }}
    ), {% filter indent(4) %}{{ steps::close("entry") }}{% endfilter %}
    {% filter indent(4) %}{{ steps::add("entry", INSERT_OR_UPDATE, "NULL") }}{% endfilter %};
    RETURN NULL;
END IF;
{%- endmacro -%}
