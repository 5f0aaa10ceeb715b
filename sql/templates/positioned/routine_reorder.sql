-- The rows trade the positions that they hold. Planned afresh, these joins suit ten keys or 100,000.
EXECUTE $query$
    SELECT array_agg(r.position ORDER BY r.position), array_agg(r.position ORDER BY r.step),
        (array_agg(r.fault ORDER BY r.gravity, r.step))[1],
        (array_agg(r.step ORDER BY r.gravity, r.step))[1]
    FROM (
        SELECT f.*, array_position('{repeated,gone,skipped,elsewhere}', f.fault) AS gravity
        FROM (
            SELECT n.step, t.{{ position }} AS position,
                CASE WHEN min(n.step) OVER (PARTITION BY {{ key.slots_of("n") }}) < n.step THEN 'repeated'
                     WHEN {{ key.first_of("t") }} IS NULL THEN 'gone'
                     WHEN t.{{ position }} IS NULL THEN 'skipped'
                     WHEN min(n.step) OVER (PARTITION BY {{ group.of("t") }}) > 1 THEN 'elsewhere' END AS fault
            FROM unnest($1) n LEFT JOIN {{ table }} t ON ({{ key.of("t") }}) = ({{ key.slots_of("n") }})) f) r
$query$ INTO slots, held, fault, target USING new_order;
named := new_order[target];
IF fault = 'gone' THEN
    {{ Helpers::RefuseGone(self, "named") }}
ELSIF fault = 'skipped' THEN
    {{ Helpers::Refuse(self, NotInList, "named", &not_in_list()) }}
ELSIF fault IS NOT NULL THEN
    fault := CASE fault WHEN 'repeated' THEN 'is named twice in the new order'
        ELSE 'is not in the list of the first key; move it there first' END;
    {{ Helpers::Refuse(self, InvalidOrder, "named", "fault") }}
END IF;
target := (SELECT count(*) FROM unnest(slots, held) p (new_slot, old_slot) WHERE p.new_slot <> p.old_slot);
EXECUTE $query$
    UPDATE {{ table }} t SET {{ position }} = $2[n.step] FROM unnest($1) n
    WHERE ({{ key.of("t") }}) = ({{ key.slots_of("n") }}) AND t.{{ position }} <> $2[n.step]
$query$ USING new_order, slots;
{{ Helpers::RequireWritten(self, "target") }}
