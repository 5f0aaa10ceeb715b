-- Reads which trees the nodes are in, locks those, and reads again. No row is locked before its tree, and all
-- helpers lock trees in one order, which is why they cannot deadlock.
LOOP
    IF action IN ('move', 'hold', 'remove') THEN
        {{ Steps::Read(self, "own") }}
    END IF;
    goal := own;
    IF relation IN ('under', 'before', 'after') THEN
        {{ Steps::Read(self, "anchor") }}
        goal := anchor;
    ELSIF relation = 'group' THEN
        {{ group.parse("goal", "group") }}
    END IF;
    replants := NOT ({{ group.same_slots("own", "goal") }});

    {{ Helpers::PinFormats }}
    needed := CASE WHEN NOT is_known THEN '[]' WHEN action = 'move' AND replants
        THEN jsonb_build_array({{ group.as_json("goal") }}, {{ group.as_json("own") }})
        ELSE jsonb_build_array({{ group.as_json("goal") }}) END;
    {{ Helpers::UnpinFormats }}
    {{ Helpers::ExitIfLocked }}
    unused := set_config('{{ names.setting("request") }}',
        pg_catalog.concat(CASE WHEN action = 'repair' THEN '{{ REPAIR_REQUEST }}' END, needed), true);
    {{ Helpers::Ask(self, left) }}
END LOOP;
