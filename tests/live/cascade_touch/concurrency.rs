//! Real connections that touch the same parents.

use std::sync::Arc;

use fastrand::Rng;
use sea_orm::DbErr;

use crate::support::board::*;
use crate::support::race::{LEVELS, race};

entity! {
    #[sea_orm(table_name = "thread")]
    thread {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub edits: i32,
    }
}

entity! {
    #[sea_orm(table_name = "post")]
    #[cascade_touch(parent = "super::thread::Entity", foreign_key = "thread_id", column = "edits", value = "old.edits + 1")]
    post {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub thread_id: i32,
    }
}

/// Writes posts of up to twenty threads, in an order of its own. No two sessions share a post.
async fn bulk_write(session: Arc<Session>, mut rng: Rng) -> Result<(), DbErr> {
    let (own, fresh) = ("pg_backend_pid() * 100::bigint", rng.i64(1 << 40..1 << 60));
    let write = match rng.bool() {
        true => format!("UPDATE post SET body = random() WHERE id - {own} BETWEEN 1 AND 20"),
        false => format!(
            "INSERT INTO post SELECT n + CASE WHEN random() < 0.5 THEN {own} ELSE {fresh} END, n
             FROM generate_series(1, 20) n ORDER BY random() ON CONFLICT (id) DO UPDATE SET body = random()"
        ),
    };
    let counted = format!(
        "WITH written AS ({write} RETURNING thread_id) INSERT INTO done SELECT DISTINCT thread_id FROM written"
    );
    session.attempt(&counted).await
}

#[tokio::test]
async fn bulk_writes_neither_deadlock_on_their_parents_nor_lose_a_touch() {
    let db = Db::with(
        "CREATE TABLE thread (id int PRIMARY KEY, edits int DEFAULT 0); INSERT INTO thread SELECT generate_series(1, 20);
         CREATE TABLE post (id bigint PRIMARY KEY, thread_id int REFERENCES thread, body text); CREATE TABLE done (thread_id int)",
        post::Entity,
    ).await;
    for level in LEVELS {
        let failures = race(&db, level, bulk_write).await;
        assert!(
            !failures.contains(&orm_triggers::TriggerError::Deadlock),
            "{level}"
        );
        assert_eq!(
            db.text("SELECT edits FROM thread ORDER BY id").await,
            db.text("SELECT count(*) FROM done GROUP BY thread_id ORDER BY thread_id")
                .await
        );
    }
}

#[tokio::test]
async fn an_older_transaction_does_not_turn_the_time_back() {
    let db = board().await;
    let older = db.another_session().await;
    let times = "SELECT updated_at FROM list WHERE id = 1 UNION ALL SELECT updated_at FROM board WHERE id = 1";
    for cards in ["2", "2, 3"] {
        older.run("BEGIN; SELECT 1").await;
        db.run("BEGIN; UPDATE card SET views = views + 1 WHERE id = 1")
            .await;
        let newer = db.text(times).await;
        let write = format!("UPDATE card SET views = views + 1 WHERE id IN ({cards}); COMMIT");
        tokio::join!(older.run(&write), async {
            db.until_someone_waits().await;
            db.run("COMMIT").await;
        });
        assert_eq!(db.text(times).await, newer);
    }
}

entity! {
    #[sea_orm(table_name = "comment")]
    #[cascade_touch(parent = "Entity", foreign_key = "reply_to")]
    comment {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub reply_to: Option<i32>,
        pub updated_at: DateTimeUtc,
    }
}

async fn edit_comment(session: Arc<Session>, mut rng: Rng) -> Result<(), DbErr> {
    let id = rng.i32(1..=6);
    session
        .attempt(&format!(
            "UPDATE comment SET body = random() WHERE id = {id}"
        ))
        .await
}

#[tokio::test]
async fn writers_at_different_depths_of_a_self_reference_do_not_deadlock() {
    let db = Db::with(
        "CREATE TABLE comment (id int PRIMARY KEY, reply_to int, updated_at timestamptz, body text);
         INSERT INTO comment VALUES (3, 0), (1, 3), (5, 1), (2, 5), (4, 5), (6, 1)",
        comment::Entity,
    ).await;
    assert_eq!(race(&db, LEVELS[0], edit_comment).await, []);
    assert_eq!(
        db.stamped_by("DELETE FROM comment WHERE id = 2").await,
        "comment1 comment3 comment5"
    );
}
