//! What plain SQL does.

use sea_orm::ConnectionTrait;

use super::*;

note_entity!(
    #[soft_delete]
    alone: i32
);

entity! {
    #[sea_orm(table_name = "line")]
    #[partitioned]
    #[soft_delete(follows = "super::board::Entity", foreign_key = "board_id")]
    #[protect(on = "delete", when = "old.id = 9")]
    #[protect(on = "update", when = "old.id = 3")]
    line {
        #[sea_orm(primary_key, auto_increment = false)]
        pub board_id: i32,
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
        pub deleted_at: Option<DateTimeUtc>,
    }
}

#[tokio::test]
async fn a_delete_marks_its_rows_and_counts_none() {
    let db = boards().await;
    let result = db.execute_unprepared("DELETE FROM note WHERE id IN ('b', 'x')");
    assert_eq!(result.await.unwrap().rows_affected(), 0);
    assert_eq!(
        db.text("DELETE FROM note WHERE id = 'c' RETURNING id")
            .await,
        ""
    );
    assert_eq!(marked(&*db, "note").await, "b c x");
    let positions = "SELECT id || coalesce(position::text, '-') FROM note ORDER BY id";
    assert_eq!(db.text(positions).await, "a1 b- c- d2 x- y1");
    assert_eq!(db.working_rows("log").await, 0);
}

#[tokio::test]
async fn a_row_that_is_marked_already_keeps_its_time() {
    let db = boards().await;
    db.run("UPDATE note SET deleted_at = 'epoch' WHERE id = 'b'; DELETE FROM note")
        .await;
    assert_eq!(
        db.text("SELECT id FROM note WHERE deleted_at = 'epoch'")
            .await,
        "b"
    );
    assert_eq!(marked(&*db, "note").await, "a b c d x y");
}

#[tokio::test]
async fn null_brings_a_row_back_at_the_end_of_its_list() {
    let db = boards().await;
    db.run("DELETE FROM note WHERE id = 'b'; UPDATE note SET deleted_at = NULL")
        .await;
    assert_eq!(kept(&*db).await, "A: a c d b | B: x y");
}

#[tokio::test]
async fn a_time_without_a_zone_is_in_utc() {
    let db = boards().await;
    db.run("SET timezone = 'Asia/Tokyo'; DELETE FROM board")
        .await;
    let alike = "SELECT DISTINCT removed AT TIME ZONE 'UTC' = deleted_at AND deleted_at BETWEEN now() - interval '1 hour' AND now()
                 FROM board, note";
    assert_eq!(db.text(alike).await, "true");
}

#[tokio::test]
async fn every_way_to_delete_marks() {
    let db = boards().await;
    db.run("CREATE VIEW sheet AS TABLE note; CREATE TABLE cue (id text)")
        .await;
    add_trigger(
        &db,
        "tidy",
        "AFTER INSERT ON cue FOR EACH ROW",
        "DELETE FROM note WHERE id = NEW.id",
    )
    .await;
    let mut statements = vec![
        "DELETE FROM sheet WHERE id = 'b'",
        "INSERT INTO cue VALUES ('b')",
        "DELETE FROM note USING generate_series(1, 70) WHERE id = 'b'",
        "WITH gone AS (DELETE FROM note WHERE id = 'b') UPDATE note SET title = 't' WHERE id = 'c'",
        "DO $$ BEGIN DELETE FROM note WHERE id = 'b';
             BEGIN DELETE FROM note; RAISE 'no'; EXCEPTION WHEN OTHERS THEN NULL; END; END $$",
    ];
    if db.has_merge().await {
        statements.push("MERGE INTO note USING (SELECT) v ON id = 'b' WHEN MATCHED THEN DELETE");
    }
    for statement in statements {
        db.run(&format!("BEGIN; {statement}")).await;
        assert_eq!(marked(&*db, "note").await, "b", "{statement}");
        db.run("ROLLBACK").await;
    }
}

#[tokio::test]
async fn what_really_goes_leaves_no_orphan() {
    let db = installed(TABLES, TriggerSet::new().entity(alone::Entity)).await;
    db.run("DELETE FROM note WHERE id = 'a'; DELETE FROM lane WHERE id = 'A'")
        .await;
    assert_eq!(db.text("SELECT id FROM note ORDER BY id").await, "x y");
    db.run("TRUNCATE lane CASCADE").await;
    assert_eq!(db.text("TABLE note").await, "");
}

#[tokio::test]
async fn the_setting_purges_one_table_and_its_cascades() {
    let db = boards().await;
    db.run(
        "BEGIN; SET LOCAL orm_triggers.purge = 'lane';
         DELETE FROM lane WHERE id = 'A'; DELETE FROM note WHERE id = 'x'; COMMIT;
         DELETE FROM lane",
    )
    .await;
    assert_eq!(
        db.text("SELECT id FROM lane UNION ALL (SELECT id FROM note ORDER BY id)")
            .await,
        "B x y"
    );
    assert_eq!(marked(&*db, "note").await, "x y");
    db.assert_current(&triggers()).await;
}

#[tokio::test]
async fn the_pause_does_not_turn_a_delete_into_a_real_one() {
    let db = boards().await;
    db.run("BEGIN; SET LOCAL orm_triggers.paused = on; DELETE FROM lane WHERE id = 'B'; COMMIT")
        .await;
    assert_eq!(marked(&*db, "note").await, "x y");
}

#[tokio::test]
async fn a_role_needs_only_delete_and_reaches_only_its_own_rows() {
    let db = boards().await;
    db.run(&format!(
        "GRANT SELECT, DELETE ON note TO {APP}; ALTER TABLE note ENABLE ROW LEVEL SECURITY;
         CREATE POLICY own ON note USING (lane_id = 'B'); SET ROLE {APP}; DELETE FROM note; RESET ROLE"
    ))
    .await;
    assert_eq!(marked(&*db, "note").await, "x y");
}

#[tokio::test]
async fn a_bulk_delete_reads_each_row_a_few_times_also_after_a_lone_one() {
    let db = boards().await;
    db.run(
        "DELETE FROM note WHERE id = 'a'; DELETE FROM lane WHERE id = 'B';
         INSERT INTO lane (id) SELECT 'L' || n FROM generate_series(1, 500) n;
         INSERT INTO note (id, lane_id) SELECT n, 'L' || n % 500 + 1 FROM generate_series(1, 3000) n",
    )
    .await;
    for statement in [
        "DELETE FROM note WHERE id LIKE '1%'",
        "DELETE FROM board",
        "UPDATE board SET removed = NULL",
    ] {
        let reads = db.reads("note", statement).await;
        assert!(reads < 3000 * 30, "{reads}: {statement}");
    }
    assert_eq!(marked(&*db, "note").await.split(' ').count(), 1111 + 3);
    db.assert_current(&triggers()).await;
}

#[tokio::test]
async fn a_row_that_changes_partition_is_not_deleted() {
    let db = Db::new(
        "CREATE TABLE board (id int PRIMARY KEY, removed timestamp);
         CREATE TABLE line (board_id int REFERENCES board ON DELETE CASCADE, id int, deleted_at timestamptz,
                            PRIMARY KEY (board_id, id)) PARTITION BY LIST (board_id);
         CREATE TABLE first PARTITION OF line FOR VALUES IN (1); CREATE TABLE rest PARTITION OF line DEFAULT;
         INSERT INTO board VALUES (1, NULL), (2, NULL), (3, 'epoch'); INSERT INTO line VALUES (1, 1), (1, 2), (1, 3), (1, 9)",
    )
    .await;
    let triggers = TriggerSet::new().entity(board::Entity).entity(line::Entity);
    triggers.sync(&*db).await.unwrap();
    db.run("UPDATE line SET board_id = 2 WHERE id = 1; DELETE FROM line WHERE id IN (2, 3)")
        .await;
    assert_eq!(marked(&*db, "line").await, "2 3");
    assert_eq!(db.text("SELECT id FROM rest").await, "1");
    let under_deleted = db
        .refused("UPDATE line SET board_id = 3 WHERE id = 9")
        .await;
    assert_eq!(under_deleted, TriggerError::DeletedParent);
    assert_eq!(
        db.refused("DELETE FROM line").await,
        TriggerError::Protected
    );
    db.run("SET orm_triggers.purge = board; DELETE FROM board WHERE id = 2")
        .await;
    assert_eq!(db.text("TABLE rest").await, "");
    db.assert_current(&triggers).await;
}

#[tokio::test]
async fn a_row_that_was_deleted_apart_stays_so_in_another_partition() {
    let db = Db::new(
        "CREATE TABLE board (id int PRIMARY KEY, removed timestamp);
         CREATE TABLE line (board_id int, id int, deleted_at timestamptz, PRIMARY KEY (board_id, id))
             PARTITION BY RANGE (id);
         CREATE TABLE low PARTITION OF line FOR VALUES FROM (0) TO (10); CREATE TABLE high PARTITION OF line DEFAULT;
         INSERT INTO board VALUES (1); INSERT INTO line VALUES (1, 1), (1, 2), (1, 4)",
    )
    .await;
    let triggers = TriggerSet::new().entity(board::Entity).entity(line::Entity);
    triggers.sync(&*db).await.unwrap();
    db.run("DELETE FROM line WHERE id < 3; DELETE FROM board")
        .await;
    db.run("UPDATE line SET id = CASE id WHEN 1 THEN 5 ELSE id * 10 END; UPDATE board SET removed = NULL").await;
    assert_eq!(marked(&*db, "line").await, "5 20");
    db.run("UPDATE line SET deleted_at = NULL").await;
    assert_eq!(marked(&*db, "line").await, "");
    assert_eq!(db.text("TABLE _ot1_followers_line").await, "");
}
