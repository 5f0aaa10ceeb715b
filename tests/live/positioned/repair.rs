//! Pausing, checking and repairing.

use orm_triggers::prelude::*;
use orm_triggers::{pause, resume};
use sea_orm::TransactionTrait;

use super::helpers::stale;
use crate::support::*;

#[tokio::test]
async fn a_pause_stores_rows_as_written_and_repair_catches_up() {
    let db = Db::board(hideable::Entity).await;
    let transaction = db.begin().await.unwrap();
    transaction.run("INSERT INTO card VALUES ('z', 'B')").await;
    pause(&transaction).await.unwrap();
    transaction
        .run(
            "INSERT INTO card VALUES ('w', 'B', 1); INSERT INTO card VALUES ('e', 'A', NULL), ('f', 'A', 50);
             DELETE FROM card WHERE id = 'a'; UPDATE card SET hidden = true WHERE id = 'y'",
        )
        .await;
    assert_eq!(
        transaction.lists().await,
        "A: b@2 c@3 d@4 f@50 e@NULL | B: w x@1 y@2 z@3"
    );
    let error = hideable::Entity::reorder(&transaction, ["c", "b"])
        .await
        .unwrap_err();
    assert_eq!(error.trigger_error(), Some(TriggerError::Paused));

    let violations = hideable::Entity::check(&transaction).await.unwrap();
    assert_eq!(
        violations
            .iter()
            .map(ToString::to_string)
            .collect::<Vec<_>>(),
        [
            r#"positioned(position) on card, list = "A": 1 without a position, positions run from 2 to 50 instead of 1 to 5"#,
            r#"positioned(position) on card, list = "B": 1 duplicated, 1 skipped but with a position"#,
        ]
    );
    assert_eq!(hideable::Entity::repair(&transaction).await.unwrap(), 7);
    transaction.commit().await.unwrap();
    assert_eq!(db.lists().await, "A: b c d f e | B: w x z");
    assert_eq!(hideable::Entity::check(&*db).await.unwrap(), []);
    assert_eq!(hideable::Entity::repair(&*db).await.unwrap(), 0);
}

#[tokio::test]
async fn a_pause_ends_with_its_transaction_or_with_resume() {
    let db = Db::board(card::Entity).await;
    let transaction = db.begin().await.unwrap();
    pause(&transaction).await.unwrap();
    transaction.commit().await.unwrap();
    stale("a").move_down(&*db).await.unwrap();

    let transaction = db.begin().await.unwrap();
    pause(&transaction).await.unwrap();
    resume(&transaction).await.unwrap();
    transaction.run("DELETE FROM card WHERE id = 'x'").await;
    assert_eq!(transaction.lists().await, "A: b a c d | B: y");
}

#[tokio::test]
async fn a_damaged_list_still_takes_writes() {
    let db = Db::board(card::Entity).await;
    db.run("SET LOCAL orm_triggers.paused = true; UPDATE card SET position = position * 10 WHERE list = 'A'").await;
    db.run("DELETE FROM card WHERE id = 'b'").await;
    assert_eq!(db.lists().await, "A: a c d | B: x y");
}

#[tokio::test]
async fn repair_clears_the_locks_of_lists_that_never_got_a_row() {
    let db = Db::board(card::Entity).await;
    db.run("INSERT INTO card VALUES ('a', 'C') ON CONFLICT DO NOTHING")
        .await;
    assert_eq!(db.working_rows("locks").await, 3);
    card::Entity::repair(&*db).await.unwrap();
    assert_eq!(db.working_rows("locks").await, 2);
}

#[tokio::test]
async fn repair_refuses_to_run_in_the_middle_of_a_write() {
    let db = Db::board(card::Entity).await;
    let repair = db
        .text("SELECT proname FROM pg_proc WHERE proname ~ '^_ot.*_repair$'")
        .await;
    let error = db
        .attempt(&format!(
            "DELETE FROM card WHERE id = 'a' RETURNING {repair}()"
        ))
        .await;
    assert_eq!(sqlstate(&error.unwrap_err()), "55006");
    assert_eq!(db.text(&format!("SELECT {repair}()")).await, "0");
}
