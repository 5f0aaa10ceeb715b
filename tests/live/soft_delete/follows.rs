//! Rows that go and come back with their parent.

use super::*;

note_entity!(
    #[positioned(group = "lane_id", force)]
    #[soft_delete(follows = "super::super::lane::Entity", foreign_key = "lane_id")]
    forced: i32
);
note_entity!(
    #[positioned(group = "lane_id", sparse)]
    #[soft_delete(follows = "super::super::lane::Entity", foreign_key = "lane_id")]
    sparse: i64
);
note_entity!(
    #[positioned]
    #[soft_delete(follows = "super::super::lane::Entity", foreign_key = "lane_id")]
    ungrouped: i32
);

entity! {
    #[sea_orm(table_name = "reply")]
    #[soft_delete(follows = "Entity", foreign_key = "reply_to")]
    reply {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
        pub reply_to: Option<i32>,
        pub deleted_at: Option<DateTimeUtc>,
    }
}

const BRING_BACK: &str = "UPDATE board SET removed = NULL";

#[tokio::test]
async fn they_come_back_through_any_depth_in_the_order_they_had() {
    let wide = TABLES.replace("position int, title", "position bigint, title");
    for triggers in [
        triggers(),
        triggers_with(forced::Entity),
        triggers_with(sparse::Entity),
    ] {
        let db = installed(&wide, triggers.clone()).await;
        // This order is neither that of the keys nor that of the table.
        db.run(
            "DELETE FROM note WHERE id = 'b'; UPDATE note SET deleted_at = NULL WHERE id = 'b';
             UPDATE note SET title = 't' WHERE id = 'a'; UPDATE lane SET position = 1 WHERE id = 'B';
             DELETE FROM board WHERE id = 1",
        )
        .await;
        assert_eq!(marked(&*db, "lane").await, "A B");
        assert_eq!(kept(&*db).await, "");
        db.run(BRING_BACK).await;
        assert_eq!(kept(&*db).await, "A: a c d b | B: x y");
        assert_eq!(
            db.text("SELECT id FROM lane ORDER BY position").await,
            "B A"
        );
        assert_eq!(db.text("TABLE _ot1_followers_note").await, "");
        db.assert_current(&triggers).await;
    }
}

#[tokio::test]
async fn they_take_their_places_among_rows_that_stayed() {
    let db = installed(TABLES, triggers_with(ungrouped::Entity)).await;
    db.run("UPDATE note SET position = 2 WHERE id = 'y'; DELETE FROM lane WHERE id = 'A'")
        .await;
    db.run("UPDATE lane SET deleted_at = NULL").await;
    assert_eq!(
        db.text("SELECT id FROM note ORDER BY position").await,
        "a y b c d x"
    );
}

#[tokio::test]
async fn those_that_were_deleted_before_it_stay_so_also_in_the_same_transaction() {
    for between in ["", "COMMIT; BEGIN;"] {
        let db = boards().await;
        db.run(&format!(
            "BEGIN; DELETE FROM note WHERE id = 'b'; UPDATE note SET deleted_at = now() WHERE id = 'x'; {between}
             DELETE FROM lane WHERE id = 'B'; {between} DELETE FROM board; {between} {BRING_BACK}"
        ))
        .await;
        assert_eq!(kept(&*db).await, "A: a c d");
        db.run("UPDATE lane SET deleted_at = NULL").await;
        assert_eq!(kept(&*db).await, "A: a c d | B: y");

        // Once it is back, a row goes with its parent again.
        db.run(&format!("UPDATE note SET deleted_at = NULL WHERE id = 'b'; DELETE FROM board; {BRING_BACK}; COMMIT")).await;
        assert_eq!(kept(&*db).await, "A: a c d b | B: y");
    }
}

#[tokio::test]
async fn they_follow_a_new_time_and_a_new_key() {
    let db = boards().await;
    db.run(
        "UPDATE note SET deleted_at = 'epoch' WHERE id = 'b'; DELETE FROM lane WHERE id = 'A';
         UPDATE lane SET deleted_at = 'epoch' WHERE id = 'A'; UPDATE lane SET id = 'C' WHERE id = 'A';
         UPDATE note SET id = upper(id) WHERE id IN ('a', 'b')",
    )
    .await;
    assert_eq!(
        db.text("SELECT count(*) FROM note WHERE deleted_at = 'epoch'")
            .await,
        "4"
    );
    db.run("UPDATE lane SET deleted_at = NULL").await;
    assert_eq!(kept(&*db).await, "B: x y | C: A c d");
}

#[tokio::test]
async fn no_row_is_kept_under_a_marked_parent() {
    let db = boards().await;
    db.run("DELETE FROM lane WHERE id = 'B'").await;
    for statement in [
        "INSERT INTO note VALUES ('e', 'B')",
        "INSERT INTO note VALUES ('e', 'A'), ('f', 'B')",
        "INSERT INTO note VALUES ('a', 'B') ON CONFLICT (id) DO UPDATE SET lane_id = 'B'",
        "UPDATE note SET lane_id = 'B' WHERE id = 'a'",
        "UPDATE note SET deleted_at = NULL",
    ] {
        assert_eq!(
            db.refused(statement).await,
            TriggerError::DeletedParent,
            "{statement}"
        );
    }
    let error = db
        .attempt("INSERT INTO note VALUES ('e', 'B')")
        .await
        .unwrap_err();
    let expected = r#"row (id = "e") of public."note" would be kept, but its parent (id = "B") in public."lane" is deleted"#;
    assert!(error.to_string().contains(expected), "{error}");

    db.run(
        "INSERT INTO note (id, lane_id, deleted_at) VALUES ('e', 'B', now());
         UPDATE note SET deleted_at = NULL, lane_id = 'A' WHERE id = 'y'",
    )
    .await;
    assert_eq!(kept(&*db).await, "A: a b c d y");
}

#[tokio::test]
async fn a_marked_parent_that_comes_after_its_children_takes_them() {
    let tables = TABLES.replace("ON UPDATE CASCADE", "DEFERRABLE INITIALLY DEFERRED");
    let db = installed(&tables, triggers()).await;
    db.run(
        "INSERT INTO note VALUES ('e', 'C'); INSERT INTO lane (id, deleted_at) VALUES ('C', now())",
    )
    .await;
    assert_eq!(marked(&*db, "note").await, "e");
}

#[tokio::test]
async fn a_chain_in_one_table_may_be_deep_or_closed() {
    let table = "CREATE TABLE reply (id int PRIMARY KEY, reply_to int REFERENCES reply ON DELETE CASCADE, deleted_at timestamptz);
                 CREATE INDEX ON reply (reply_to)";
    let db = Db::with(table, reply::Entity).await;
    let count = "SELECT count(deleted_at) FROM reply";
    db.run(
        "INSERT INTO reply SELECT n, nullif(n - 1, 0) FROM generate_series(1, 3000) n;
         DELETE FROM reply WHERE id = 2991; DELETE FROM reply WHERE id = 2",
    )
    .await;
    assert_eq!(db.text(count).await, "2999");
    db.run("UPDATE reply SET deleted_at = NULL WHERE id = 2")
        .await;
    assert_eq!(db.text(count).await, "10");
    db.run("UPDATE reply SET reply_to = 9 WHERE id = 1; DELETE FROM reply WHERE id = 5")
        .await;
    assert_eq!(db.text(count).await, "3000");
}

#[tokio::test]
async fn check_finds_what_a_trigger_missed_and_repair_marks_it() {
    let db = boards().await;
    db.run("SET session_replication_role = replica; UPDATE lane SET deleted_at = now(), position = NULL WHERE id = 'B'; RESET ALL").await;
    let found = triggers().check(&*db).await.unwrap();
    assert_eq!(
        Vec::from_iter(found.iter().map(ToString::to_string)),
        [r#"soft_delete(deleted_at) on note, lane_id = "B": 2 kept under a deleted parent"#]
    );
    assert_eq!(triggers().repair(&*db).await.unwrap(), 2);
    db.assert_current(&triggers()).await;
    db.run("UPDATE lane SET deleted_at = NULL").await;
    assert_eq!(kept(&*db).await, START);
}
