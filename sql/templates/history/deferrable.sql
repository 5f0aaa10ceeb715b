{#- While a key's check is deferred, two rows can share it. The history then follows either, and must
    end up with the one that stays. -#}

{%- match self -%}

{#- For the rows in `new_rows`. -#}
{%- when Self::ClaimKeys(unit) -%}
IF {{ unit.qualified("defers") }}({{ unit.table.constant() }}) THEN
    -- Whoever removes another row with this key would not see ours, and would end its history.
    PERFORM FROM new_rows n, LATERAL (
        SELECT FROM {{ unit.history }} c WHERE ({{ unit.key.of("c") }}) = ({{ unit.key.of("n") }})
            AND c.history_to IS NULL FOR SHARE) c;
END IF;

{#- Ends the function for a delete. Uses `context`. -#}
{%- when Self::RecordDeletes(unit) -%}
IF {{ unit.qualified("defers") }}({{ unit.table.constant() }}) THEN
    {{ Steps::RecordDeletes(unit, &Steps::OldRowsByKey(unit)) }}
    -- Another row may have taken a deleted one's place.
    WITH entry AS MATERIALIZED (
        SELECT {{ Steps::Succession(STATEMENT_START) }}, {{ unit.tracked.recorded.aliased("t") }}
        FROM {{ Steps::OldRowsByKey(unit) }} o
        CROSS JOIN {{ Steps::Stored(unit, "o") }}
        {{ Steps::LastEntry(unit, "o") }}
        WHERE {{ Query::IsUnrecorded(unit.tracked) }}
    ), {{ Steps::Close(unit, "entry") }}
    {{ Steps::Add(unit, "entry", INSERT_OR_UPDATE, "NULL") }};
    RETURN NULL;
END IF;

{%- endmatch -%}
