//! For seeded random statements, a condition selects the same rows at either level, and those that
//! a copy of the table in memory says.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::support::item::*;

const STATEMENTS: usize = 300;

item!(
    #[trigger(
        name = "row both",
        after = "update",
        when = "new.price > old.price OR old.id <> new.id",
        body = "INSERT INTO log VALUES (format('row both %s %s', old.id, new.id))"
    )]
    #[trigger(
        name = "statement both",
        after = "update",
        level = "statement",
        when = "new.price > old.price OR old.id <> new.id",
        body = "INSERT INTO log SELECT format('statement both %s %s', old.id, new.id) FROM {changed_rows}"
    )]
    #[trigger(
        name = "row old",
        after = "update, delete",
        when = "old.price < 2",
        body = "INSERT INTO log VALUES (format('row old %s %s', old.id, new.id))"
    )]
    #[trigger(
        name = "statement old",
        after = "update, delete",
        level = "statement",
        when = "old.price < 2",
        body = "INSERT INTO log SELECT format('statement old %s %s', old.id, new.id) FROM {changed_rows}"
    )]
    #[trigger(
        name = "row new",
        after = "insert, update",
        when = "new.price IS NULL",
        body = "INSERT INTO log VALUES (format('row new %s', new.id))"
    )]
    #[trigger(
        name = "statement new",
        after = "insert, update",
        level = "statement",
        when = "new.price IS NULL",
        body = "INSERT INTO log SELECT format('statement new %s', new.id) FROM {new_rows}"
    )]
    #[trigger(
        name = "row whole",
        after = "update",
        when = "to_jsonb(old) <> to_jsonb(new)",
        body = "INSERT INTO log VALUES (format('row whole %s', old.id))"
    )]
    #[trigger(
        name = "statement whole",
        after = "update",
        level = "statement",
        when = "to_jsonb(old) <> to_jsonb(new)",
        body = "INSERT INTO log SELECT format('statement whole %s', old.id) FROM {old_rows}"
    )]
    twins
);

/// The key and price of each row, by its `type`, which no statement changes.
type Rows = BTreeMap<String, (i32, Option<i32>)>;

async fn read(db: &Db) -> Rows {
    use sea_orm::EntityTrait;
    let rows = twins::Entity::find().all(&**db).await.unwrap().into_iter();
    rows.map(|it| (it.r#type.unwrap(), (it.id, it.price)))
        .collect()
}

/// A statement, and the keys that it writes.
fn statement(rng: &mut Rng, round: usize) -> (String, std::ops::RangeInclusive<i32>) {
    let (low, width) = (rng.i32(1..=9), rng.choice([0, 0, 3, 8]).unwrap());
    let high = (low + width).min(9);
    let price = rng.choice(["0", "1", "3", "NULL::int", "id % 4"]).unwrap();
    let some = format!("id BETWEEN {low} AND {high}");
    let insert = format!(
        "INSERT INTO item SELECT id, {price}, '{round}.' || id FROM generate_series({low}, {high}) id
         WHERE id NOT IN (SELECT id FROM item)"
    );
    let sql = match rng.u8(..7) {
        0..3 => format!(r#"UPDATE item SET "Cost" = {price} WHERE {some}"#),
        3 => format!(r#"UPDATE item SET id = {low} + {high} - id, "Cost" = {price} WHERE {some}"#),
        4 => format!("DELETE FROM item WHERE {some}"),
        5 => format!(r#"WITH added AS ({insert}) UPDATE item SET "Cost" = {price} WHERE {some}"#),
        _ => return (insert, 0..=0),
    };
    (sql, low..=high)
}

#[tokio::test]
async fn both_levels_select_the_rows_that_meet_the_condition() {
    let db = items(twins::Entity).await;
    let (mut rng, mut selected) = (Rng::with_seed(seed(7)), 0);
    for round in 0..STATEMENTS {
        let (sql, written) = statement(&mut rng, round);
        let before = read(&db).await;
        let log = logged(&db, &sql).await;
        let after = read(&db).await;

        let mut due = Vec::new();
        for (name, &(id, price)) in before.iter().filter(|(_, row)| written.contains(&row.0)) {
            let new = after.get(name);
            let new_id = new.map_or(String::new(), |new| new.0.to_string());
            due.extend(
                price
                    .filter(|&it| it < 2)
                    .map(|_| format!("old {id} {new_id}")),
            );
            let Some(&(new_key, new_price)) = new else {
                continue;
            };
            let rose = price.zip(new_price).is_some_and(|(old, new)| new > old);
            due.extend((rose || id != new_key).then(|| format!("both {id} {new_id}")));
            due.extend(new_price.is_none().then(|| format!("new {new_id}")));
            due.extend(((id, price) != (new_key, new_price)).then(|| format!("whole {id}")));
        }
        let added = after
            .iter()
            .filter(|(name, row)| !before.contains_key(*name) && row.1.is_none());
        due.extend(added.map(|(_, row)| format!("new {}", row.0)));
        due.sort();

        for level in ["row ", "statement "] {
            let mut found: Vec<_> = log
                .split(", ")
                .filter_map(|it| it.strip_prefix(level))
                .collect();
            found.sort_unstable();
            assert_eq!(found, due, "{level}level, round {round}: {sql}");
        }
        selected += due.len();
    }
    assert!(selected > STATEMENTS, "only {selected} rows were selected");
}
