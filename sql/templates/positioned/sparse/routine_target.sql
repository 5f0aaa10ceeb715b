-- A row asks for the position of the one that it is to precede, or for an edge.
IF relation IN ('before', 'swap') THEN
    target := other.position;
ELSIF NOT is_known THEN
    target := {{ SPARSE_EDGE }};
ELSIF relation = 'after' THEN
    {{ Seek::Nth(self, "> other.position", false, "0") }}
ELSIF relation = 'distance' AND number < 0 THEN
    {{ Seek::Nth(self, "< own.position", true, "-1 - number") }}
    IF NOT FOUND THEN
        {{ Seek::Nth(self, "IS NOT NULL", false, "0") }}
    END IF;
ELSIF relation = 'distance' THEN
    {{ Seek::Nth(self, "> own.position", false, "coalesce(number, 0)") }}
ELSIF {% if new_at_start %}(number < {{ SPARSE_EDGE }}) IS NOT FALSE{% else %}number < {{ SPARSE_EDGE }}{% endif %} THEN
    {{ Seek::Nth(self, "IS NOT NULL", false, &nth_offset()) }}
ELSE
    target := NULL;
END IF;
target := coalesce(target, {{ SPARSE_EDGE }});
-- It is there already if that one is its successor.
IF action = 'move' AND NOT regroups AND relation IS DISTINCT FROM 'swap' AND target > own.position THEN
    answer := target;
    {{ Seek::Nth(self, "> own.position", false, "0") }}
    target := CASE WHEN coalesce(target, {{ SPARSE_EDGE }}) = answer THEN own.position ELSE answer END;
END IF;