//! After seeded random statements, the table as of each moment equals the copy taken then.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::composition::{moves, shifts};
use super::support::*;

const STATEMENTS: usize = 250;

fn statement(rng: &mut Rng) -> String {
    let (id, other) = (rng.char('a'..='j'), rng.char('a'..='j'));
    let (list, title, position) = (rng.char('A'..='B'), rng.u8(..2), rng.i32(-1..9));
    let some = format!(
        "id BETWEEN '{id}' AND '{}'",
        rng.choice([id, other]).unwrap()
    );
    let rows = format!(
        "SELECT DISTINCT ON (id) id, '{list}', {position}, false, '{title}' FROM unnest(ARRAY['{id}', '{other}']) id"
    );
    match rng.u8(..40) {
        0..8 => format!("INSERT INTO card {rows} ON CONFLICT DO NOTHING"),
        8..14 => format!(
            "INSERT INTO card {rows} ON CONFLICT (id) DO UPDATE SET title = excluded.title, position = excluded.position"
        ),
        14..19 => format!("UPDATE card SET title = '{title}' WHERE {some}"),
        19..23 => format!("UPDATE card SET position = {position} WHERE {some}"),
        23..27 => format!("UPDATE card SET list = '{list}' WHERE {some}"),
        27..31 => format!(
            "UPDATE card SET id = '{other}' WHERE id = '{id}' AND NOT EXISTS (SELECT FROM card WHERE id = '{other}')"
        ),
        31..34 => format!("DELETE FROM card WHERE {some}"),
        34..37 => format!(
            "WITH gone AS (DELETE FROM card WHERE id = '{id}' RETURNING id), edited AS (
                 UPDATE card SET title = '{title}' WHERE id > '{id}')
             INSERT INTO card SELECT id, '{list}', {position} FROM gone"
        ),
        37..39 => format!("BEGIN; DELETE FROM card WHERE {some}; ROLLBACK"),
        _ => "TRUNCATE card".to_owned(),
    }
}

/// Each row's fields by its key. `view` chooses what to compare.
fn by_key<M, V>(rows: Vec<M>, view: fn(M) -> (String, V)) -> BTreeMap<String, V> {
    rows.into_iter().map(view).collect()
}

async fn as_of_equals_each_copy<E: HistoryEntity, V: PartialEq + std::fmt::Debug>(
    entity: E,
    view: fn(E::Model) -> (String, V),
    counts_every_version: bool,
) {
    let db = Db::with(CARD, entity).await;
    let mut rng = Rng::with_seed(seed(6));
    let mut copies = vec![(db.now().await, BTreeMap::<String, V>::new(), String::new())];
    let mut changes = 0;
    for round in 0..STATEMENTS {
        db.take_turns(round).await;
        let sql = statement(&mut rng);
        db.run(&sql).await;
        let copy = by_key(E::find().all(&*db).await.unwrap(), view);
        let before = &copies.last().unwrap().1;
        changes += copy
            .iter()
            .filter(|(id, row)| before.get(*id) != Some(row))
            .count();
        changes += before.keys().filter(|id| !copy.contains_key(*id)).count();
        if counts_every_version {
            let entries = db.text("SELECT count(*) FROM card_history").await;
            let surplus = entries.parse::<usize>().unwrap() - changes;
            // Several writes in one statement may record a row that the list then puts back.
            let may_put_back = sql.contains("DO UPDATE") || sql.starts_with("WITH");
            assert!(
                surplus <= 2 * usize::from(may_put_back),
                "{surplus} more after {sql}"
            );
            changes += surplus;
        }
        copies.push((db.now().await, copy, sql));
    }
    assert!(changes > STATEMENTS / 2, "only {changes} changes");
    db.assert_sound("card").await;

    for (moment, copy, sql) in &copies {
        let then = E::as_of(*moment).all(&*db).await.unwrap();
        assert_eq!(then.len(), copy.len(), "after {sql}");
        assert_eq!(&by_key(then, view), copy, "after {sql}");
    }
    // No moment shows half a statement.
    for version in E::history().all(&*db).await.unwrap() {
        let (_, copy, sql) = copies.iter().find(|copy| copy.0 >= version.from).unwrap();
        let then = E::as_of(version.from).all(&*db).await.unwrap();
        assert_eq!(&by_key(then, view), copy, "at the start of {sql}");
    }
}

#[tokio::test]
async fn with_shifts_every_moment_is_exact_and_each_change_is_one_entry() {
    let view = |card: shifts::Model| (card.id.clone(), card);
    as_of_equals_each_copy(shifts::Entity, view, true).await;
}

#[tokio::test]
async fn without_shifts_every_moment_is_exact_but_for_positions() {
    let view = |card: moves::Model| (card.id, (card.list, card.title));
    as_of_equals_each_copy(moves::Entity, view, false).await;
}
