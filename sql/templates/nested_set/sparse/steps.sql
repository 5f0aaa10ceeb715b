{%- import "shared.sql" as shared -%}
{#- Runs of SQL that the functions of a sparse tree share. Each says which variables it uses. -#}

{%- match self -%}

{#- The end of a query for the first row `t` whose `key` passes the test, in the tree that `among` finds. -#}
{%- when Self::Nearest(unit, among, key, test, is_downwards) -%}
FROM {{ unit.table }} t WHERE {{ among }} AND t.{{ key }} {{ test }}
ORDER BY {{ unit.by_key(key, **is_downwards) }} LIMIT 1

{#- For `locate`: `own` goes before the node that opens next, or last into the one that closes next. -#}
{%- when Self::LocatePoint(unit) -%}
{%- for pattern in unit.patterns -%}
{% if loop.first %}IF{% else %}ELSIF{% endif %} {{ pattern.describes("tree") }} THEN
    SELECT next.parent, next.level, next.point INTO own.parent, own.level, own.left_key FROM (
        (SELECT {{ unit.parent_of("t") }}, {{ unit.level_of("t") }}, t.{{ unit.left }}
         {{ Sparse::Nearest(unit, &pattern.finds("t", "tree"), unit.left, ">= own.asked", false) }})
        UNION ALL
        (SELECT t.{{ unit.id }}, {{ unit.level_of("t") }} + 1, t.{{ unit.right }}
         {{ Sparse::Nearest(unit, &pattern.finds("t", "tree"), unit.right, ">= own.asked", false) }})
    ) next (parent, level, point)
    WHERE next.point < {{ unit.edge() }} ORDER BY next.point LIMIT 1;
{% endfor -%}
END IF;
IF NOT FOUND THEN
    own.level := 0;
    own.left_key := {{ unit.edge() }};
{%- if unit.zero_is_root %}
ELSIF own.parent = 0 THEN
    own.parent := NULL;
    own.left_key := NULL;
{%- endif %}
END IF;

{#- For `locate`: sets `sibling` to the left key of the first that is to follow `own`. -#}
{%- when Self::FindSibling(unit) -%}
{%- for pattern in unit.patterns -%}
{% if loop.first %}IF{% else %}ELSIF{% endif %} {{ pattern.describes("tree") }} THEN
    sibling := CASE WHEN own.parent IS NULL THEN (
        SELECT t.{{ unit.left }} FROM {{ unit.table }} t
        WHERE {{ unit.is_root("t") }} AND {{ pattern.finds("t", "tree") }} AND t.{{ unit.left }} >= own.asked
        ORDER BY {{ unit.indexes[2].of("t") }} LIMIT 1)
    ELSE (
        SELECT t.{{ unit.left }} FROM {{ unit.table }} t
        WHERE t.{{ unit.parent }} = own.parent AND {{ pattern.finds("t", "tree") }} AND t.{{ unit.left }} >= own.asked
        ORDER BY {{ unit.indexes[2].of("t") }} LIMIT 1) END;
{% endfor -%}
END IF;

{#- If another transaction has moved the node at the point `asked` since this statement read that, the point follows
    it. Uses `tree` and `seen`. -#}
{%- when Self::FollowPoint(unit) -%}
IF asked BETWEEN 1 AND {{ unit.edge() }} THEN
    tree := {{ unit.group_of("NEW") }};
    seen := {{ unit.qualified("sighted") }}(tree, asked);
    IF seen.key_1 IS NOT NULL THEN
        SELECT CASE WHEN (t.{{ unit.left }}, t.{{ unit.right }}) <> (seen.old_left, seen.old_right) THEN
            CASE WHEN {{ shared::is_own("t.xmin") }} OR ({{ unit.group.alike("t", "tree") }}) IS NOT TRUE THEN NULL
                WHEN asked = seen.old_left THEN t.{{ unit.left }}
                ELSE t.{{ unit.right }} + asked - seen.old_right END END
        INTO seen.asked FROM {{ unit.table }} t WHERE t.{{ unit.id }} = seen.key_1;
        asked := coalesce(seen.asked, asked);
    END IF;
END IF;

{#- For the lone row `own`. Most need no call. Uses `unused` and `statement_id`. -#}
{%- when Self::Shift(unit) -%}
IF {{ unit.hint("room").get() }} <> '' THEN
    PERFORM {{ unit.qualified("shift") }}(own);
ELSE
    unused := {{ unit.hint("note").clear() }};
END IF;

{#- For `close_delete`: a lone leaf needs no log. Uses `own`, `tree`, `others`, `unused` and `statement_id`. -#}
{%- when Self::DropLeaf(unit) -%}
IF {{ Writes::Alone(unit) }} AND concat({{ unit.hint("note").get() }}, {{ unit.hint("lifted").get() }}) = '' THEN
    SELECT o.{{ unit.id }}, {{ unit.parent_of("o") }}, {{ unit.group.of("o") }}
    INTO own.key_1, own.parent, {{ unit.group.slots_of("own") }}
    FROM old_rows o WHERE NOT EXISTS (SELECT FROM old_rows OFFSET 1);
    IF FOUND THEN
        tree := {{ unit.group_in("own") }};
        {{ Writes::Lock(unit) }}
        -- Whoever held the lock may have given it a child.
        IF {{ unit.qualified("is_gone") }}(own, tree) THEN
            {{ Writes::AnswerRequest(unit) }}
            RETURN NULL;
        END IF;
    END IF;
END IF;

{#- The branches of `settle` that need no look at a whole tree. -#}
{%- when Self::Settle(unit) -%}
ELSIF only_deletes AND (entries = 1 OR NOT has_promoted){% if unit.sorted %} AND NOT has_promoted{% endif %}
    -- Whoever held the lock may have given one of them a child.
    AND NOT EXISTS (SELECT FROM {{ unit.log }} e, {{ Steps::Children(unit, "e.key_1") }} c WHERE e.batch = batch)
THEN
    DELETE FROM {{ unit.log }} e WHERE e.batch = batch;
{%- if unit.level.is_some() %}
    PERFORM {{ unit.qualified("lift") }}(trees[1], own.old_left, own.old_right) WHERE has_promoted;
{%- endif %}
ELSIF {{ unit.qualified("is_only_mover") }}(note, batch) THEN
    -- It came by an upsert, or has brought its descendants to another tree.
    DELETE FROM {{ unit.log }} e WHERE e.batch = batch;
    own := note;
    {{ Steps::RequireDepth(unit) -}}
    PERFORM {{ unit.qualified("shift") }}(own);
    IF entries > 1 THEN
        written := {{ unit.qualified("rebuild") }}(trees, NULL);
    END IF;

{%- endmatch -%}
