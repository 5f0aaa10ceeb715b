//! Several connections at one sparse list.

use fastrand::Rng;
use tokio::task::JoinSet;

use super::*;
use crate::support::{connect, seed};

#[tokio::test]
async fn a_delete_and_the_writers_of_its_list_do_not_wait_for_each_other() {
    let db = board(card::Entity).await;
    let other = db.another_session().await;
    other.run("SET lock_timeout = '2s'").await;
    let (delete, insert) = (
        "DELETE FROM card WHERE id =",
        "INSERT INTO card (id, list) VALUES",
    );
    db.run(&format!("BEGIN; {delete} 'b'")).await;
    other.run(&format!("{insert} ('e', 'A')")).await;
    db.run(&format!("{insert} ('f', 'A')")).await;
    other.run(&format!("{delete} 'c'")).await;
    db.run("COMMIT").await;
    assert_eq!(order(&*db).await, "A: a d e f | B: x y");
}

#[tokio::test]
async fn a_row_that_is_deleted_while_its_neighbours_make_room_does_no_harm() {
    let db = Db::with(&table(), card::Entity).await;
    db.run("INSERT INTO card VALUES ('a', 'A', 8), ('b', 'A', 9), ('c', 'A', 10); BEGIN; DELETE FROM card WHERE id = 'c'").await;
    let other = db.another_session().await;
    let commit = async {
        db.until_someone_waits().await;
        db.run("COMMIT").await;
    };
    let (returned, ()) = tokio::join!(
        other.text("INSERT INTO card VALUES ('e', 'A', 9) RETURNING position"),
        commit
    );
    assert_eq!(returned, db.text(&format!("SELECT {}", at("e"))).await);
    assert_eq!(order(&*db).await, "A: a e b");
}

#[tokio::test]
async fn an_old_snapshot_cannot_take_a_position_that_it_does_not_see() {
    let db = board(card::Entity).await;
    let other = db.another_session().await;
    for list in ["A", "new"] {
        db.run("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT")
            .await;
        other
            .run(&format!(
                "INSERT INTO card (id, list) VALUES ('{list}1', '{list}')"
            ))
            .await;
        let late = db
            .attempt(&format!(
                "INSERT INTO card (id, list) VALUES ('{list}2', '{list}')"
            ))
            .await;
        assert_eq!(sqlstate(&late.unwrap_err()), "40001");
        db.run("ROLLBACK").await;
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn crowds_of_writers_keep_positions_distinct_and_helpers_never_deadlock() {
    for (isolation, uses_helpers) in [
        ("READ COMMITTED", true),
        ("READ COMMITTED", false),
        ("REPEATABLE READ", false),
        ("SERIALIZABLE", false),
    ] {
        let db = Db::with(&table(), card::Entity).await;
        shrink(&db, 9).await;
        db.run("INSERT INTO card (id, list) SELECT n, 'A' FROM generate_series(0, 11) n")
            .await;
        let mut clients = JoinSet::new();
        for client in 0..4 {
            let session = connect(db.url()).await;
            clients.spawn(async move {
                let mut rng = Rng::with_seed(seed(client));
                session.run(&format!(
                    "SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL {isolation}; SET deadlock_timeout = '10ms'"
                ))
                .await;
                let mut done = 0;
                for _ in 0..60 {
                    let (row, target) = (rng.u8(..12), rng.u8(..3).to_string());
                    let statement = match (rng.u8(..3), uses_helpers) {
                        (0, true) => format!("SELECT card_swap_with('{row}', '{target}')"),
                        (_, true) => format!("SELECT card_move_before('{row}', '{target}')"),
                        (0, _) => format!("UPDATE card SET position = {} WHERE id = '{row}'", at(&target)),
                        (1, _) => format!("INSERT INTO card VALUES ('c{client}', 'A', {}) ON CONFLICT (id) DO NOTHING", at(&target)),
                        _ => format!("DELETE FROM card WHERE id = 'c{client}'"),
                    };
                    match session.attempt(&statement).await {
                        Ok(()) => done += 1,
                        Err(error) => assert!(
                            !uses_helpers && error.trigger_error().is_some_and(TriggerError::is_retryable),
                            "{statement}: {error}"
                        ),
                    }
                }
                done
            });
        }
        assert!(clients.join_all().await.iter().sum::<u32>() > 60);
        assert_eq!(card::Entity::check(&*db).await.unwrap(), []);
    }
}

#[tokio::test]
async fn a_move_into_a_tight_gap_pushes_away_the_neighbours_that_are_not_locked() {
    let db = Db::with(&table(), card::Entity).await;
    db.run("INSERT INTO card VALUES ('a', 'A', 10), ('b', 'A', 20), ('c', 'A', 30), ('d', 'A', 40), ('e', 'A', 50)").await;
    let other = db.another_session().await;
    other
        .run("BEGIN; UPDATE card SET title = 'held' WHERE id = 'b'")
        .await;
    db.run("SET lock_timeout = '2s'").await;
    let returned = db.text("UPDATE card SET position = 30 WHERE id = 'e' RETURNING position");
    assert_eq!(returned.await, "25");
    assert_eq!(
        db.text("SELECT id || position FROM card ORDER BY position")
            .await,
        "a10 b20 e25 c16777241 d33554457"
    );
}

#[tokio::test]
async fn a_row_goes_before_the_one_it_named_though_that_is_respaced_while_it_waits() {
    let db = Db::with(&table(), card::Entity).await;
    let other = db.another_session().await;
    let (b, c) = (at("b"), at("c"));
    for (statement, expected) in [
        (
            format!("INSERT INTO card VALUES ('e', 'A', {c})"),
            "A: a m b e c z",
        ),
        (
            format!("INSERT INTO card VALUES ('e', 'A', {c}), ('f', 'A', {b})"),
            "A: a m f b e c z",
        ),
        (
            format!("UPDATE card SET position = {c} WHERE id = 'z'"),
            "A: a m b z c",
        ),
    ] {
        db.run("TRUNCATE card; INSERT INTO card VALUES ('a', 'A', 1), ('b', 'A', 2), ('c', 'A', 3), ('z', 'A', 1e9)").await;
        db.run("BEGIN; INSERT INTO card VALUES ('m', 'A', 2)").await;
        let commit = async {
            db.until_someone_waits().await;
            db.run("COMMIT").await;
        };
        tokio::join!(other.run(&statement), commit);
        assert_eq!(order(&*db).await, expected, "{statement}");
    }
}
