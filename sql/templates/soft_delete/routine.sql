{%- import "shared.sql" as shared -%}
{#- What the helpers of a soft delete do. `helpers/mod.rs` describes the request and the reply. -#}
{%- let is_named %}({{ unit.key.of("t") }}) = ({{ unit.key.slots_of("named") }}){% endlet -%}
{#- PostgreSQL 14 cannot parse so many microseconds, and one product of them would be rounded. -#}
{%- let cutoff -%}
(timestamptz 'epoch' + number / 1000000 * interval '1 second' + number % 1000000 * interval '1 microsecond')
{%- endlet -%}
BEGIN
    LOOP
        DECLARE
            {{ Helpers::Declare }}
            named {{ unit.log }};
            outer_purge text := current_setting('{{ setting::PURGE }}', true);
        BEGIN
            {{ unit.key.parse("named", "row") }}
{%- if !unit.lists.is_empty() || unit.tree.is_some() %}
            -- No row is locked before its lists and its tree, which is why helpers cannot deadlock.
            IF request ? 'row' AND NOT {{ shared::paused() }}
                AND has_table_privilege({{ unit.table.label() }}, 'DELETE')
            THEN
{%- for neighbour in unit.lists.iter().take(1).chain(unit.tree) %}
                unused := {{ neighbour.names.qualified(ROUTINE_ROLE) }}(
                    request || '{"action": "hold", "reports": "refusals"}');
{%- endfor %}
            END IF;
{%- endif %}

            unused := set_config('{{ setting::PURGE }}',
                CASE WHEN action IN ('remove', 'purge_before') THEN {{ unit.table.name.literal() }} ELSE '' END, true);
            IF action = 'purge_before' THEN
                DELETE FROM {{ unit.table }} t
                WHERE t.{{ unit.mark }}
                    < {{ unit.spec.kind.of(cutoff) }};
                GET DIAGNOSTICS answer = ROW_COUNT;
                reply := jsonb_build_object('done', jsonb_build_object('count', answer));
            ELSE
                IF action = 'soft_delete' THEN
                    DELETE FROM {{ unit.table }} t WHERE {{ is_named }};
                    IF FOUND THEN
                        {{ NotInstalled.raise() }} || pg_catalog.format(
                            'the triggers of %s are disabled, so the row would be lost; enable them',
                            {{ unit.table.name.literal() }});
                    END IF;
                ELSIF action = 'undelete' THEN
                    UPDATE {{ unit.table }} t SET {{ unit.mark }} = NULL
                    WHERE {{ is_named }} AND t.{{ unit.mark }} IS NOT NULL;
                END IF;
                {{ Helpers::Reply(unit, "named", "ARRAY[named]") }}
            END IF;
            unused := set_config('{{ setting::PURGE }}', outer_purge, true);
            EXIT;
        EXCEPTION
            {{ Helpers::Handlers }}
        END;
    END LOOP;
END
