//! Writers on real connections, and transactions that are older than what they meet.

use std::sync::Arc;

use fastrand::Rng;
use sea_orm::{DbErr, TransactionTrait};

use super::support::*;
use crate::support::race::{LEVELS, race};

async fn write(session: Arc<Session>, mut rng: Rng) -> Result<(), DbErr> {
    let transaction = session.begin().await?;
    for _ in 0..rng.u8(1..=2) {
        let (id, body) = (rng.i32(1..=4), rng.u32(..));
        let statement = match rng.u8(..4) {
            0 => format!("DELETE FROM note WHERE id = {id}"),
            1 => format!("UPDATE note SET body = {body} WHERE id >= {id}"),
            _ => format!(
                "INSERT INTO note VALUES ({id}, {body}) ON CONFLICT (id) DO UPDATE SET body = {body}"
            ),
        };
        transaction.attempt(&statement).await?;
    }
    transaction.commit().await
}

#[tokio::test]
async fn every_committed_change_of_concurrent_writers_is_recorded_in_order() {
    for level in LEVELS {
        let db = Db::with(&format!("{NOTE}; CREATE TABLE tally (n int)"), note::Entity).await;
        let count = "AFTER INSERT OR UPDATE OR DELETE ON note FOR EACH ROW";
        add_trigger(&db, "count_writes", count, "INSERT INTO tally VALUES (1)").await;
        race(&db, level, write).await;
        db.assert_sound("note").await;
        assert_eq!(note::Entity::check(&*db).await.unwrap(), []);
        assert_eq!(
            db.text("SELECT count(*) FROM note_history").await,
            db.text("SELECT count(*) FROM tally").await
        );
    }
}

#[tokio::test]
async fn an_older_transaction_that_writes_last_does_not_rewrite_the_past() {
    let db = notes(note::Entity).await;
    let older = db.another_session().await;
    older.run("BEGIN; SELECT now()").await;
    db.run("UPDATE note SET body = 'newer' WHERE id = 1").await;
    let between = db.now().await;
    older
        .run("UPDATE note SET body = 'older' WHERE id = 1; COMMIT")
        .await;

    db.assert_sound("note").await;
    let then = note::Entity::as_of(between).all(&*db).await.unwrap();
    assert!(then.iter().any(|note| note.body == "newer"), "{then:?}");
}

#[tokio::test]
async fn a_statement_that_waited_begins_where_the_other_left_off() {
    for level in LEVELS {
        let db = notes(note::Entity).await;
        db.run("BEGIN; INSERT INTO note VALUES (3, 'brief')").await;
        let waiter = db.another_session().await;
        let insert =
            format!("BEGIN ISOLATION LEVEL {level}; INSERT INTO note VALUES (3, 'late'); COMMIT");
        let waiting = tokio::spawn(async move { waiter.run(&insert).await });
        db.until_someone_waits().await;
        db.run("DELETE FROM note WHERE id = 3; COMMIT").await;
        waiting.await.unwrap();

        db.assert_sound("note").await;
        let entries = db.entries_after(2, "note", "body").await;
        assert_eq!(entries, "insert brief, delete brief, insert late*");
    }
}

#[tokio::test]
async fn a_snapshot_that_misses_versions_is_told_to_retry() {
    for (meanwhile, statement) in [
        (
            "DELETE FROM note WHERE id = 1",
            "INSERT INTO note VALUES (1, 'a')",
        ),
        ("INSERT INTO note VALUES (3, 'c')", "TRUNCATE note"),
        ("UPDATE note SET body = 'x'", "TRUNCATE note"),
    ] {
        let db = notes(note::Entity).await;
        let stale = db.another_session().await;
        stale
            .run("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT")
            .await;
        db.run(meanwhile).await;
        let error = stale.attempt(statement).await.unwrap_err();
        assert_eq!(
            error.trigger_error(),
            Some(TriggerError::SerializationFailure),
            "{error}"
        );

        let retry = format!("ROLLBACK; BEGIN ISOLATION LEVEL REPEATABLE READ; {statement}; COMMIT");
        stale.run(&retry).await;
        db.run("INSERT INTO note VALUES (9, 'z')").await;
        db.assert_sound("note").await;
    }
}

#[tokio::test]
async fn a_transaction_older_than_the_history_is_told_to_retry() {
    let db = notes(unrecorded::Entity).await;
    let stale = db.another_session().await;
    stale
        .run("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT")
        .await;
    db.sync(note::Entity).await.unwrap();
    let error = stale.attempt("DELETE FROM note").await.unwrap_err();
    assert_eq!(
        error.trigger_error(),
        Some(TriggerError::SerializationFailure)
    );
}
