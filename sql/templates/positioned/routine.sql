{#- What every helper of a list does. `helpers/mod.rs` describes the request and the reply. -#}
BEGIN
    LOOP
        DECLARE
            {{ Helpers::Declare }}
{%- if force %}
            {{ Helpers::BeginPlacing(self) }}
{%- endif %}
            -- The keys of the row, of the one that it goes beside, and of a new order.
            named {{ log }};
            beside {{ log }};
            new_order {{ log }}[];
            -- Where those two rows stand, and the first as it will be.
            own record;
            other record;
            arrival record;
{%- if has_followers() %}
            exchange record;
{%- endif %}
            regroups boolean;
            -- A default may choose a new row's list.
            is_known boolean := action <> 'insert' OR given ?& {{ deciding.names() }}::text[];
            target bigint;
            -- The positions that the rows of a new order get, and those that they have.
            slots bigint[];
            held bigint[];
            fault text;
        BEGIN
            IF action = 'reorder' THEN
                FOR {{ key.slots_of("named") }}, named.step IN
                    SELECT {{ key.elements("k.value") }}, k.ordinality
                    FROM jsonb_array_elements(request -> 'keys') WITH ORDINALITY k
                LOOP
                    new_order[named.step] := named;
                END LOOP;
{%- if force %}
                IF new_order IS NULL THEN
                    {{ Helpers::EndPlacing(self) }}
                END IF;
{%- endif %}
                EXIT WHEN new_order IS NULL;
                named := new_order[1];
            ELSE
                {{ key.parse("named", "row") }}
                {{ key.parse("beside", "target") }}
            END IF;

            LOOP
                {% include "positioned/routine_lock.sql" %}

                IF action = 'reorder' THEN
                    {% include "positioned/routine_reorder.sql" %}
                END IF;
                EXIT WHEN request ->> 'action' NOT IN ('insert', 'move');

                {% include "positioned/routine_place.sql" %}

                -- A default or a trigger has chosen another list, whose end is elsewhere.
                action := 'move';
                relation := NULL;
                claimed := NULL;
                is_known := true;
            END LOOP;
{%- if force %}
            {{ Helpers::EndPlacing(self) }}
{%- endif %}

            IF request ->> 'action' IN ('lock', 'reserve') THEN
                reply := '{"done": {}}';
            ELSE
                {{ Helpers::Reply(self, "named", "coalesce(new_order, ARRAY[named])") }}
            END IF;
            EXIT;
        EXCEPTION
            {{ Helpers::Handlers }}
        END;
    END LOOP;
END
