{#- What every helper of a tree does. `helpers/mod.rs` describes the request and the reply. -#}
BEGIN
    LOOP
        DECLARE
            {{ Helpers::Declare }}
{%- if force %}
            {{ Helpers::BeginPlacing(self) }}
{%- endif %}
            -- The node, the one that its place names, and that place as a tree, a parent and a left key.
            own {{ log }};
            anchor {{ log }};
            goal {{ log }};
            has_tree boolean := given ?& {{ group.names() }}::text[];
            -- A default may choose a new root's tree.
            is_known boolean := true;
            replants boolean;
            is_misread boolean;
        BEGIN
            {{ key.parse("own", "row") }}
            {{ key.parse("anchor", "target") }}
            IF action = 'insert' THEN
                {{ group.parse_given("own") }}
                IF relation IS NULL THEN
                    own.parent := given ->> {{ parent.literal() }};
                    anchor.key_1 := {{ as_parent("own.parent") }};
                    relation := CASE WHEN anchor.key_1 IS NULL THEN 'root' ELSE 'under' END;
                END IF;
                is_known := has_tree OR relation <> 'root';
            END IF;

            LOOP
                {% include "nested_set/routine_lock.sql" %}

                EXIT WHEN request ->> 'action' NOT IN ('insert', 'move');

                {% include "nested_set/routine_place.sql" %}

                -- The new root's tree is known now, and with that its siblings.
                action := 'move';
                claimed := NULL;
                is_known := true;
            END LOOP;
{%- if force %}
            {{ Helpers::EndPlacing(self) }}
{%- endif %}

            IF request ->> 'action' IN ('lock', 'reserve', 'repair') THEN
                reply := jsonb_build_object('done', jsonb_build_object('count', answer));
            ELSE
                {{ Helpers::Reply(self, "own", "ARRAY[own]") }}
            END IF;
            EXIT;
        EXCEPTION
            {{ Helpers::Handlers }}
        END;
    END LOOP;
END
