//! Real connections racing each other.

use std::sync::Arc;

use fastrand::Rng;
use orm_triggers::Place;
use orm_triggers::prelude::*;
use sea_orm::{DbErr, TransactionTrait};

use super::support::*;
use crate::support::race::{LEVELS, race};

/// Two trees of thirty nodes: the odd keys and the even ones.
async fn fill(db: &Db) {
    db.run(
        "TRUNCATE node; INSERT INTO node SELECT n, 1 + n % 2, CASE WHEN n > 5 THEN n / 6 * 2 + n % 2 - 2 END
         FROM generate_series(0, 59) n",
    )
    .await;
}

/// A writer cannot know what the others have made of the tree.
fn forgive(result: Result<(), DbErr>) -> Result<(), DbErr> {
    use TriggerError::{Cycle, InvalidPlace, MissingParent};
    result.or_else(|error| match error.trigger_error() {
        Some(Cycle | InvalidPlace | MissingParent) => Ok(()),
        _ => Err(error),
    })
}

async fn plain_write(session: Arc<Session>, mut rng: Rng) -> Result<(), DbErr> {
    let (id, fresh, point) = (rng.i32(6..60), rng.i32(100..1 << 30), rng.i32(1..50));
    let (tree, other) = (1 + id % 2, rng.i32(0..30) * 2 + id % 2);
    let insert = "INSERT INTO node (id, tree, parent_id) VALUES";
    let sql = match rng.u8(..12) {
        0 | 1 => format!("{insert} ({fresh}, {tree}, {other})"),
        2 => format!("{insert} (-{fresh}, {tree}, {fresh}), ({fresh}, {tree}, NULL)"),
        3 => format!(
            "{insert} ({id}, {tree}, {other}) ON CONFLICT (id) DO UPDATE SET parent_id = {other}"
        ),
        4 => format!("DELETE FROM node WHERE id = {id} AND right_key - left_key < 6"),
        5 => format!(
            "UPDATE node SET tree = {tree}, parent_id = NULL WHERE id = {}",
            other + 1
        ),
        6 => format!("UPDATE node SET name = 'x' WHERE id = {id}"),
        7 => format!("UPDATE node SET left_key = {point} WHERE id = {id}"),
        8 => format!("UPDATE node SET parent_id = NULL WHERE id IN ({id}, {other})"),
        _ => format!("UPDATE node SET parent_id = {other} WHERE id = {id}"),
    };
    forgive(session.attempt(&sql).await)
}

async fn helper_call(session: Arc<Session>, mut rng: Rng) -> Result<(), DbErr> {
    let (node, other) = (stale(rng.i32(0..60)), stale(rng.i32(0..60)));
    let place = match rng.u8(..4) {
        0 => Place::root_of(Some(rng.i32(1..4))),
        1 => Place::before(&other),
        _ => Place::child_at(&other, rng.usize(..3)),
    };
    let result = match rng.u8(..40) {
        0 if node.id > 30 => node.remove(&*session).await,
        0..10 => {
            new_node(rng.i32(100..1 << 30))
                .insert_at(&*session, place)
                .await
        }
        _ => node.move_to(&*session, place).await,
    };
    forgive(result.map(drop))
}

#[tokio::test]
async fn plain_sql_never_corrupts_a_tree() {
    for db in [
        Db::with(NODE, node::Entity).await,
        Db::with(NODE, promoting::Entity).await,
    ] {
        for level in LEVELS {
            fill(&db).await;
            let before = db.forest().await;
            race(&db, level, plain_write).await;
            assert_ne!(db.forest().await, before);
        }
    }
}

#[tokio::test]
async fn with_a_table_lock_plain_sql_never_deadlocks() {
    let db = Db::with(NODE, queued::Entity).await;
    fill(&db).await;
    assert_eq!(race(&db, LEVELS[0], plain_write).await, []);
    db.forest().await;
}

#[tokio::test]
async fn helpers_never_deadlock() {
    let db = Db::with(&format!("{NODE}; {FOREIGN_KEY}"), node::Entity).await;
    for level in LEVELS {
        fill(&db).await;
        let failures = race(&db, level, helper_call).await;
        assert!(!failures.contains(&TriggerError::Deadlock), "{level}");
        db.forest().await;
    }
}

#[tokio::test]
async fn of_two_moves_that_make_a_cycle_together_one_fails() {
    let db = planted(node::Entity).await;
    for level in LEVELS {
        db.replant().await;
        let (first, second) = (db.another_session().await, db.another_session().await);
        first
            .run("BEGIN; UPDATE node SET parent_id = 3 WHERE id = 2")
            .await;
        second
            .run(&format!("SET default_transaction_isolation = '{level}'"))
            .await;
        let (result, ()) = tokio::join!(
            second.attempt("UPDATE node SET parent_id = 2 WHERE id = 3"),
            async {
                db.until_someone_waits().await;
                first.run("COMMIT").await;
            }
        );
        let expected = if level == LEVELS[0] {
            TriggerError::Cycle
        } else {
            TriggerError::SerializationFailure
        };
        assert_eq!(failure(result), expected);
        assert_eq!(db.trees().await, "1(3(6,2(4,5)))");
    }
}

#[tokio::test]
async fn a_delete_takes_along_a_child_that_it_had_to_wait_for() {
    let db = planted(node::Entity).await;
    let other = db.another_session().await;
    other
        .run("BEGIN; INSERT INTO node (id, parent_id) VALUES (7, 6)")
        .await;
    tokio::join!(db.run("DELETE FROM node WHERE id = 6"), async {
        db.until_someone_waits().await;
        other.run("COMMIT").await;
    });
    assert_eq!(db.trees().await, "1(2(4,5),3)");
}

#[tokio::test]
async fn a_locked_tree_holds_up_only_changes_to_its_shape() {
    let db = planted(node::Entity).await;
    let holder = db.another_session().await;
    let transaction = holder.begin().await.unwrap();
    node::Entity::lock_tree(&transaction, Some(1))
        .await
        .unwrap();
    db.run("SET lock_timeout = '50ms'; INSERT INTO node (id, tree) VALUES (7, 2); UPDATE node SET name = 'x'").await;
    let error = db
        .attempt("INSERT INTO node (id) VALUES (8)")
        .await
        .unwrap_err();
    assert_eq!(sqlstate(&error), "55P03");
}

#[tokio::test]
async fn an_outdated_snapshot_is_refused() {
    let db = planted(node::Entity).await;
    let late = db.another_session().await;
    for meanwhile in ["INSERT INTO node (id) VALUES (7)", "DELETE FROM node"] {
        // As after an installation on sound rows, or a crash, the tree has no lock row yet.
        let locks = db
            .text("SELECT oid::regclass FROM pg_class WHERE relname ~ '^_ot.*_locks$'")
            .await;
        db.run(&format!("DELETE FROM {locks}")).await;
        late.run("BEGIN ISOLATION LEVEL REPEATABLE READ; TABLE node")
            .await;
        db.run(meanwhile).await;
        let result = late.attempt("INSERT INTO node (id) VALUES (8)").await;
        assert_eq!(
            failure(result),
            TriggerError::SerializationFailure,
            "{meanwhile}"
        );
        late.run("ROLLBACK").await;
    }
}
