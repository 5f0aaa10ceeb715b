//! How installation waits for other transactions.

use orm_triggers::prelude::*;
use sea_orm::{DbErr, TransactionTrait};
use sea_orm_migration::{MigratorTraitSelf, SchemaManager};

use super::project::{Project, set};
use crate::support::*;

/// A session in a transaction that has run `statement`, and its process.
async fn blocker(db: &Db, statement: &str) -> (Session, String) {
    let session = db.another_session().await;
    let pid = session.text("SELECT pg_backend_pid()").await;
    session
        .run(&format!(
            "SET application_name = report; BEGIN; {statement}"
        ))
        .await;
    (session, pid)
}

#[track_caller]
fn assert_gave_up(result: Result<(), DbErr>, table: &str, pid: &str) {
    let error = result.unwrap_err();
    assert_eq!(
        error.trigger_error(),
        Some(TriggerError::LockTimeout),
        "{error}"
    );
    assert_eq!(sqlstate(&error), "55P03");
    let message = error.to_string();
    let named = format!("waiting for {table}, which is in use by process {pid} (");
    assert!(
        message.contains(&named) && message.contains("application report"),
        "{message}"
    );
}

#[tokio::test]
async fn behind_a_long_transaction_it_lets_the_application_pass_and_then_names_it() {
    let (db, project) = (Db::new("SELECT").await, Project::with_cards());
    let migrator = project.migrator();
    migrator.up(&*db, Some(1)).await.unwrap();
    let (before, writer) = (db.catalog().await, db.another_session().await);
    let (_open, pid) = blocker(&db, "INSERT INTO card VALUES ('a')").await;

    // Each of these queues behind an attempt. One that had no timeout would never let it pass.
    let (result, ()) = tokio::join!(migrator.up(&*db, None), async {
        for id in ["b", "c", "d"] {
            db.until_someone_waits().await;
            writer
                .run(&format!("INSERT INTO card VALUES ('{id}')"))
                .await;
        }
    });
    assert_gave_up(result, "public.card", &pid);
    assert_eq!(db.catalog().await, before);
}

#[tokio::test]
async fn it_tries_again_and_leaves_the_sessions_timeout_as_it_was() {
    let db = Db::new(CARD).await;
    let (open, _) = blocker(&db, "INSERT INTO card VALUES ('a', 'A', 7)").await;
    let (transaction, triggers) = (db.begin().await.unwrap(), set(card::Entity));
    let (result, ()) = tokio::join!(triggers.sync(&transaction), async {
        db.until_someone_waits().await;
        // This gets its lock only when the first attempt has timed out.
        db.another_session().await.run("DELETE FROM card").await;
        open.run("COMMIT").await;
    });
    result.unwrap();
    assert_eq!(
        transaction
            .text("SELECT current_setting('lock_timeout')")
            .await,
        "0"
    );
    assert_eq!(transaction.lists().await, "A: a");
}

#[tokio::test]
async fn every_way_to_change_triggers_gives_up() {
    let db = Db::board(card::Entity).await;
    let (before, manager) = (db.catalog().await, SchemaManager::new(&*db));
    let (_open, pid) = blocker(&db, "TABLE card").await;
    db.run("SET lock_timeout = '20ms'").await;

    let gave_up = |result| assert_gave_up(result, "public.card", &pid);
    gave_up(db.sync(stacked::Entity).await);
    gave_up(db.attempt(&set(stacked::Entity).install_sql()).await);
    gave_up(manager.install_triggers(stacked::Entity).await);
    gave_up(manager.drop_triggers(card::Entity).await);
    gave_up(manager.drop_column_triggers("card", "list").await);
    let inner = manager.begin().await.unwrap();
    gave_up(inner.without_triggers("card", async { Ok(()) }).await);
    drop(inner);
    assert_eq!(db.catalog().await, before);
}

#[tokio::test]
async fn so_does_a_migration_of_format_1_in_both_directions() {
    let (db, migrator) = (
        Db::new("SELECT").await,
        Project::released_kanban().migrator(),
    );
    migrator.up(&*db, Some(5)).await.unwrap();
    let (_open, pid) = blocker(&db, "TABLE card").await;
    db.run("SET lock_timeout = '20ms'").await;
    assert_gave_up(migrator.up(&*db, None).await, "public.card", &pid);
    assert_gave_up(migrator.down(&*db, Some(1)).await, "public.card", &pid);
}

#[tokio::test]
async fn it_names_a_table_that_only_a_step_needs() {
    let (db, migrator) = (
        Db::new("SELECT").await,
        Project::released_kanban().migrator(),
    );
    migrator.up(&*db, Some(3)).await.unwrap();
    db.run("SET lock_timeout = '20ms'").await;
    let (_bystander, _) = blocker(&db, "TABLE card").await;
    let (open, pid) = blocker(&db, "DELETE FROM card_label").await;
    assert_gave_up(
        entity::triggers().sync(&*db).await,
        "public.card_label",
        &pid,
    );
    open.run("COMMIT").await;

    // As a dump does.
    let locks = db
        .text("SELECT relname FROM pg_class WHERE relname ~ '^_ot1_list.*_locks$'")
        .await;
    let (_open, pid) = blocker(&db, &format!("TABLE {locks}")).await;
    assert_gave_up(
        entity::triggers().sync(&*db).await,
        &format!("public.{locks}"),
        &pid,
    );
}

#[tokio::test]
async fn it_gives_way_to_a_transaction_that_takes_the_tables_in_another_order() {
    let db = Db::new(&format!("{CARD}; {TASK}")).await;
    let triggers = set(card::Entity).entity(task::Entity);
    for (first, second) in [("card", "task"), ("task", "card")] {
        let (open, _) = blocker(&db, &format!("DELETE FROM {first}")).await;
        let script = triggers.install_sql();
        tokio::join!(db.run(&script), async {
            db.until_someone_waits().await;
            open.run(&format!("DELETE FROM {second}; COMMIT")).await;
        });
        db.assert_current(&triggers).await;
    }
}
