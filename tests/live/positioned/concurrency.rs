//! Real connections racing each other.

use std::sync::Arc;

use fastrand::Rng;
use orm_triggers::prelude::*;
use sea_orm::ActiveValue::{NotSet, Set};
use sea_orm::{ActiveModelTrait, DbErr, EntityTrait, TransactionTrait};

use super::helpers::{list, new_card, stale};
use crate::support::race::{LEVELS, race};
use crate::support::*;

async fn fill(db: &Db) {
    db.run("TRUNCATE card; INSERT INTO card SELECT 'k' || n, chr(65 + n % 2) FROM generate_series(0, 59) n").await;
}

async fn assert_gapless(db: &Db) {
    let lists = db.lists().await;
    assert!(!lists.contains('@'), "{lists}");
}

async fn plain_write(session: Arc<Session>, mut rng: Rng) -> Result<(), DbErr> {
    let (key, other, fresh) = (rng.u8(..60), rng.u8(..60), rng.u64(..));
    let (list, position) = (rng.char('A'..='C'), rng.i32(0..35));
    let sql = match rng.u8(..9) {
        0 => format!("INSERT INTO card VALUES ('n{fresh}', '{list}')"),
        1 => format!(
            "INSERT INTO card VALUES ('n{fresh}', '{list}', {position}), ('m{fresh}', 'A', NULL)"
        ),
        2 => format!(
            "INSERT INTO card VALUES ('k{key}', '{list}', {position}) ON CONFLICT (id) DO UPDATE SET position = 1"
        ),
        3 => format!("DELETE FROM card WHERE id = 'k{key}'"),
        4 => "DELETE FROM card WHERE list = 'C'".to_owned(),
        5 => format!("UPDATE card SET list = '{list}' WHERE id IN ('k{key}', 'k{other}')"),
        6 => format!("UPDATE card SET title = 't' WHERE id = 'k{key}'"),
        _ => format!("UPDATE card SET position = {position} WHERE id = 'k{key}'"),
    };
    session.attempt(&sql).await
}

async fn helper_call(session: Arc<Session>, mut rng: Rng) -> Result<(), DbErr> {
    let [card, other] = [(); 2].map(|()| stale(&format!("k{}", rng.u8(..20))));
    let (db, name, position) = (&*session, rng.char('A'..='C').to_string(), rng.i32(0..35));
    let done = match rng.u8(..40) {
        0 => card.remove(db).await,
        1..6 => {
            new_card(&format!("n{}", rng.u64(..)), &name)
                .insert_at(db, position)
                .await
        }
        6..14 => card.move_to(db, position).await,
        14..22 => card.move_before(db, &other).await,
        22..30 => card.swap_with(db, &other).await,
        _ => card.move_to_group(db, list(&name)).await,
    };
    done.map(drop)
}

#[tokio::test]
async fn plain_sql_never_leaves_a_gap_or_a_duplicate() {
    let db = Db::with(CARD, card::Entity).await;
    for level in LEVELS {
        fill(&db).await;
        race(&db, level, plain_write).await;
        assert_gapless(&db).await;
    }
}

#[tokio::test]
async fn with_a_table_lock_plain_sql_never_deadlocks() {
    let db = Db::with(CARD, queued::Entity).await;
    for level in LEVELS {
        fill(&db).await;
        let failures = race(&db, level, plain_write).await;
        assert!(!failures.contains(&TriggerError::Deadlock), "at {level}");
        assert!(level != "read committed" || failures.is_empty());
        assert_gapless(&db).await;
    }
}

#[tokio::test]
async fn helpers_never_deadlock() {
    let db = Db::with(CARD, card::Entity).await;
    for level in LEVELS {
        fill(&db).await;
        let failures = race(&db, level, helper_call).await;
        assert!(!failures.contains(&TriggerError::Deadlock), "at {level}");
        assert!(level != "read committed" || failures.is_empty());
        assert_gapless(&db).await;
    }
}

#[tokio::test]
async fn helpers_never_deadlock_on_a_table_with_two_orders() {
    async fn call(session: Arc<Session>, mut rng: Rng) -> Result<(), DbErr> {
        let db = &*session;
        let Some(row) = task::Entity::find_by_id(rng.i32(1..=60)).one(db).await? else {
            return Ok(());
        };
        let (position, group) = (rng.i32(1..30), rng.i32(0..3));
        let new = task::ActiveModel {
            project: Set(group),
            owner: if rng.bool() { Set(0) } else { NotSet },
            ..Default::default()
        };
        let done = match rng.u8(..10) {
            0 => row.remove(db).await,
            1 | 2 => new.insert_at(db, position).await,
            3 | 4 => row.move_to_group(db, group).await,
            5 | 6 => row.move_to(db, position).await,
            _ => task::Entity::BY_PRIORITY.move_to(db, &row, position).await,
        };
        done.map(drop)
    }
    let db = Db::with(TASK, task::Entity).await;
    db.run("INSERT INTO task (project, owner) SELECT n % 3, n % 2 FROM generate_series(1, 60) n")
        .await;
    assert_eq!(race(&db, "read committed", call).await, []);
    assert_eq!(task::Entity::check(&*db).await.unwrap(), []);
}

#[tokio::test]
async fn retry_gets_every_write_through() {
    async fn append(session: Arc<Session>, mut rng: Rng) -> Result<(), DbErr> {
        let card = new_card(&rng.u64(..).to_string(), "A");
        orm_triggers::retry(10_000, || card.clone().insert(&*session))
            .await
            .map(drop)
    }
    let db = Db::with(CARD, card::Entity).await;
    assert_eq!(race(&db, "repeatable read", append).await, []);
    assert_eq!(db.text("SELECT max(position) FROM card").await, "320");
    assert_gapless(&db).await;
}

#[tokio::test]
async fn two_appends_to_an_empty_list_get_one_and_two() {
    let db = Db::with(CARD, card::Entity).await;
    let other = db.another_session().await;
    db.run("BEGIN; INSERT INTO card VALUES ('a', 'A')").await;
    let (second, ()) = tokio::join!(
        other.text("INSERT INTO card VALUES ('b', 'A') RETURNING position"),
        async {
            db.until_someone_waits().await;
            db.run("COMMIT").await;
        }
    );
    assert_eq!(second, "2");
}

#[tokio::test]
async fn a_locked_list_holds_up_only_changes_to_its_order() {
    let db = Db::board(card::Entity).await;
    let other = db.another_session().await;
    other.run("SET lock_timeout = '200ms'").await;
    let transaction = db.begin().await.unwrap();
    card::Entity::lock_list(&transaction, list("A"))
        .await
        .unwrap();
    card::Entity::lock_list(&transaction, list("empty"))
        .await
        .unwrap();
    transaction.run("INSERT INTO card VALUES ('e', 'A')").await;

    other
        .run("INSERT INTO card VALUES ('z', 'B', 1), ('m', NULL, NULL)")
        .await;
    other
        .run("UPDATE card SET title = 't' WHERE id = 'a'; UPDATE card SET title = 'all'")
        .await;
    other
        .run("UPDATE card SET list = list, position = position WHERE id IN ('a', 'b')")
        .await;
    for blocked in [
        "INSERT INTO card VALUES ('f', 'empty')",
        "DELETE FROM card WHERE id = 'd'",
    ] {
        assert_eq!(
            sqlstate(&other.attempt(blocked).await.unwrap_err()),
            "55P03"
        );
    }
}

#[tokio::test]
async fn a_table_lock_does_not_hold_up_an_update_of_other_columns() {
    let db = Db::board(queued::Entity).await;
    let other = db.another_session().await;
    db.run("BEGIN; INSERT INTO card VALUES ('e', 'A')").await;
    other
        .run("SET lock_timeout = '200ms'; UPDATE card SET title = 't'")
        .await;
    let blocked = other.attempt("INSERT INTO card VALUES ('z', 'B')").await;
    assert_eq!(sqlstate(&blocked.unwrap_err()), "55P03");
}

#[tokio::test]
async fn a_row_that_is_being_edited_is_still_renumbered() {
    for renumbering in [
        "DELETE FROM card WHERE id = 'a'",
        "DELETE FROM card WHERE id IN ('a', 'x')",
    ] {
        let db = Db::board(card::Entity).await;
        let other = db.another_session().await;
        db.run("BEGIN; UPDATE card SET title = 't' WHERE id = 'c'")
            .await;
        tokio::join!(other.run(renumbering), async {
            db.until_someone_waits().await;
            db.run("COMMIT").await;
        });
        assert!(db.lists().await.starts_with("A: b c d | "));
    }
}

#[tokio::test]
async fn an_outdated_snapshot_is_refused() {
    let db = Db::board(card::Entity).await;
    let other = db.another_session().await;
    for meanwhile in [
        "INSERT INTO card VALUES ('z', 'B')",
        "DELETE FROM card WHERE list = 'B'",
        "UPDATE card SET list = 'C' WHERE list = 'B'",
        "SET LOCAL orm_triggers.paused = on; INSERT INTO card VALUES ('z', 'B', 3)",
    ] {
        db.restart().await;
        db.run("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1")
            .await;
        other.run(meanwhile).await;
        let error = db
            .attempt("INSERT INTO card VALUES ('e', 'B')")
            .await
            .unwrap_err();
        assert_eq!(
            error.trigger_error(),
            Some(TriggerError::SerializationFailure),
            "{meanwhile}"
        );
        db.run("ROLLBACK").await;
    }
}

#[tokio::test]
async fn a_snapshot_from_before_the_triggers_is_refused() {
    let db = Db::new(CARD).await;
    let other = db.another_session().await;
    other
        .run("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1")
        .await;
    db.run("INSERT INTO card VALUES ('a', 'A', 1)").await;
    db.sync(card::Entity).await.unwrap();
    let error = other
        .attempt("INSERT INTO card VALUES ('b', 'A')")
        .await
        .unwrap_err();
    assert_eq!(sqlstate(&error), "40001");
}
