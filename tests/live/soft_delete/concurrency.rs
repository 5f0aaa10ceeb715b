//! A parent that is marked while it gets a child.

use super::helpers::note;
use super::*;
use crate::support::race::{LEVELS, race};

note_entity!(
    #[soft_delete(follows = "super::super::lane::Entity", foreign_key = "lane_id")]
    unordered: i32
);

const MARKS: [&str; 2] = [
    "DELETE FROM lane WHERE id = 'C'",
    "UPDATE lane SET deleted_at = now() WHERE id = 'C'",
];
const ARRIVALS: [&str; 3] = [
    "INSERT INTO note VALUES ('e', 'C')",
    "UPDATE note SET lane_id = 'C' WHERE id = 'a'",
    "UPDATE note SET deleted_at = NULL WHERE id = 'z'",
];

/// Runs `second` while `first` is open, in a transaction that began before it.
async fn collide(db: &Db, level: &str, first: &str, second: &str) -> Option<TriggerError> {
    db.run(&format!(
        "TRUNCATE board, note CASCADE; {ROWS}; INSERT INTO lane (id) VALUES ('C');
         INSERT INTO note (id, lane_id, deleted_at) VALUES ('z', 'C', 'epoch')"
    ))
    .await;
    let other = db.another_session().await;
    other
        .run(&format!("BEGIN ISOLATION LEVEL {level}; SELECT"))
        .await;
    db.run(&format!("BEGIN; {first}")).await;
    let (result, ()) = tokio::join!(other.attempt(second), async {
        db.until_someone_waits().await;
        db.run("COMMIT").await;
    });
    other.run("COMMIT").await;
    assert_eq!(
        triggers()
            .check(&**db)
            .await
            .unwrap()
            .iter()
            .find(|it| it.attribute.starts_with("soft")),
        None
    );
    result.is_err().then(|| kind(result))
}

#[tokio::test]
async fn whoever_comes_second_sees_the_first() {
    use TriggerError::{DeletedParent, SerializationFailure};
    // Without a foreign key, or a list whose lock would have them queue anyway.
    let keyless = TABLES.replace("REFERENCES lane ON DELETE CASCADE ON UPDATE CASCADE", "");
    for (tables, triggers) in [
        (TABLES, triggers()),
        (&keyless, triggers_with(unordered::Entity)),
    ] {
        let db = installed(tables, triggers).await;
        for (mark, arrival) in MARKS.into_iter().cycle().zip(ARRIVALS) {
            for level in &LEVELS[..2] {
                let outdated = (*level != LEVELS[0]).then_some(SerializationFailure);
                let late_child = collide(&db, level, mark, arrival).await;
                assert_eq!(
                    late_child,
                    outdated.or(Some(DeletedParent)),
                    "{level}: {arrival}"
                );
                assert_eq!(
                    collide(&db, level, arrival, mark).await,
                    outdated,
                    "{level}: {arrival}"
                );
            }
        }
    }
}

#[tokio::test]
async fn an_old_snapshot_marks_a_parent_that_got_no_child() {
    let db = boards().await;
    db.run("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT")
        .await;
    db.another_session()
        .await
        .run("INSERT INTO note VALUES ('e', 'A')")
        .await;
    db.run("DELETE FROM lane WHERE id = 'B'; COMMIT").await;
    assert_eq!(kept(&*db).await, "A: a b c d e");
    assert_eq!(db.working_rows("probe").await, 0);
}

#[tokio::test]
async fn helpers_in_one_list_do_not_deadlock() {
    let db = boards().await;
    let failures = race(&db, LEVELS[0], |db, mut rng| async move {
        let note = note(["a", "b", "c", "d"][rng.usize(..4)]);
        let result = match rng.u8(..3) {
            0 => note.soft_delete(&*db).await,
            1 => note.undelete(&*db).await,
            _ => note.move_to(&*db, rng.i32(1..5)).await,
        };
        match result {
            Err(error) if error.trigger_error() == Some(TriggerError::NotInList) => Ok(()),
            result => result.map(drop),
        }
    });
    assert_eq!(failures.await, []);
    db.assert_current(&triggers()).await;
}
