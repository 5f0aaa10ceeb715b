//! Existing rows, unfit tables, and what outlives the triggers.

use super::*;

entity! {
    #[sea_orm(table_name = "memo")]
    #[positioned(group = "lane_id")]
    #[soft_delete(follows = "super::super::lane::Entity", foreign_key = "lane_id")]
    memo {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: String,
        pub lane_id: String,
        pub position: Option<i32>,
        pub deleted_at: Option<DateTimeUtc>,
    }
}

note_entity!(bare: i32);
note_entity!(
    #[soft_delete(follows = "super::super::lane::Entity")]
    unrelated: i32
);

#[tokio::test]
async fn the_children_of_parents_that_are_marked_already_are_marked() {
    let db = installed(TABLES, TriggerSet::new()).await;
    db.run("UPDATE board SET removed = 'epoch' WHERE id = 1; UPDATE note SET deleted_at = now() WHERE id = 'b'").await;
    triggers().sync(&*db).await.unwrap();
    assert_eq!(kept(&*db).await, "");
    db.run("UPDATE board SET removed = NULL").await;
    assert_eq!(marked(&*db, "note").await, "b");
    db.assert_current(&triggers()).await;
}

#[tokio::test]
async fn each_refusal_has_a_fix_that_works() {
    for (fit, unfit) in [
        (
            "text, deleted_at timestamptz",
            "text, deleted_at timestamptz NOT NULL",
        ),
        (
            "text, deleted_at timestamptz",
            "text, deleted_at timestamptz(0)",
        ),
        ("text, deleted_at timestamptz", "text, deleted_at date"),
        ("int, deleted_at timestamptz", "int, deleted_at text"),
        ("note (id text PRIMARY KEY", "note (id text"),
        ("position int, title", "position int NOT NULL, title"),
    ] {
        let db = Db::new(&TABLES.replace(fit, unfit)).await;
        db.assert_fix_works(note::Entity).await;
    }
}

#[tokio::test]
async fn a_parent_that_cannot_be_found_is_an_error() {
    let db = Db::new(TABLES).await;
    assert_eq!(
        kind(db.sync(unrelated::Entity).await),
        TriggerError::UnknownRelation
    );
    db.run("DROP TABLE lane CASCADE").await;
    assert_eq!(
        kind(db.sync(note::Entity).await),
        TriggerError::MissingTable
    );
}

#[tokio::test]
async fn who_went_with_whom_outlasts_the_triggers_and_a_new_name() {
    let db = boards().await;
    db.run("UPDATE note SET position = 1 WHERE id = 'd'; DELETE FROM note WHERE id = 'b'; DELETE FROM board").await;
    db.run(&triggers().install_sql()).await;
    db.sync(bare::Entity).await.unwrap();
    db.run("ALTER TABLE note RENAME TO memo; ALTER TABLE memo ALTER id TYPE varchar")
        .await;
    let renamed = triggers_with(memo::Entity);
    renamed.sync(&*db).await.unwrap();
    db.run("UPDATE board SET removed = NULL").await;
    let order = "SELECT id FROM memo WHERE deleted_at IS NULL ORDER BY lane_id, position";
    assert_eq!(db.text(order).await, "d a c x y");
    db.assert_current(&renamed).await;
}

#[tokio::test]
async fn a_plain_owner_installs_it_and_nobody_else_may_write_the_followers() {
    let db = Db::new(&format!(
        "GRANT CREATE ON SCHEMA public TO {OWNER}; SET ROLE {OWNER};
         ALTER DEFAULT PRIVILEGES GRANT SELECT, INSERT, UPDATE, DELETE ON TABLES TO {APP}; {TABLES}"
    ))
    .await;
    triggers().sync(&*db).await.unwrap();
    db.run(&format!("SET ROLE {APP}; {ROWS}; DELETE FROM board"))
        .await;
    let forged = db.attempt("DELETE FROM _ot1_followers_note").await;
    assert_eq!(sqlstate(&forged.unwrap_err()), "42501");
    db.run("UPDATE board SET removed = NULL").await;
    assert_eq!(kept(&*db).await, START);
}

#[tokio::test]
async fn removal_leaves_nothing_if_no_row_went_with_another() {
    let db = installed(TABLES, TriggerSet::new().entity(note::Entity)).await;
    db.sync(bare::Entity).await.unwrap();
    assert_eq!(db.our_objects().await, [""; 0]);
}

entity! {
    #[sea_orm(table_name = "task")]
    #[positioned(group = "parent_id", lock = "table")]
    #[soft_delete(follows = "Entity", foreign_key = "parent_id")]
    task {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
        pub parent_id: Option<i32>,
        pub position: Option<i32>,
        pub deleted_at: Option<DateTimeUtc>,
    }
}

entity! {
    #[sea_orm(table_name = "task")]
    #[positioned(group = "parent_id", column = "rank")]
    #[soft_delete(follows = "Entity", foreign_key = "parent_id")]
    changed {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: String,
        pub parent_id: Option<String>,
        pub rank: Option<i32>,
        pub deleted_at: Option<DateTimeUtc>,
    }
}

entity! {
    #[sea_orm(table_name = "task")]
    plain {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
    }
}

#[tokio::test]
async fn the_order_of_rows_that_went_in_one_statement_outlasts_new_types_and_names() {
    let table = "CREATE TABLE task (id int PRIMARY KEY, parent_id int, position int, deleted_at timestamptz)";
    let db = Db::with(table, task::Entity).await;
    // A row here would be in the way of restoring a dump.
    assert_eq!(db.working_rows("locks").await, 0);
    db.run(
        "INSERT INTO task VALUES (1, NULL), (5, 1), (2, 1), (4, 1), (3, 1);
         DELETE FROM task WHERE id = 2; DELETE FROM task",
    )
    .await;
    db.sync(plain::Entity).await.unwrap();
    db.run(
        "ALTER TABLE task ALTER id TYPE text, ALTER parent_id TYPE text; ALTER TABLE task RENAME position TO rank;
         CLUSTER task USING task_pkey",
    )
    .await;
    db.sync(changed::Entity).await.unwrap();
    db.run("UPDATE task SET deleted_at = NULL WHERE id = '1'")
        .await;
    let children = "SELECT id FROM task WHERE parent_id = '1' AND deleted_at IS NULL ORDER BY rank";
    assert_eq!(db.text(children).await, "5 4 3");
}

#[tokio::test]
async fn rows_that_come_back_in_their_parents_statement_keep_their_order() {
    let table = "CREATE TABLE task (id int PRIMARY KEY, parent_id int, position int, deleted_at timestamptz)";
    let db = Db::with(table, task::Entity).await;
    db.run("INSERT INTO task VALUES (1, NULL), (2, 1), (3, 1), (4, 1), (5, 4), (6, 4)")
        .await;
    db.run("UPDATE task SET position = 1 WHERE id IN (4, 6)")
        .await;
    for delete in ["DELETE FROM task WHERE id = 1", "DELETE FROM task"] {
        db.run(delete).await;
        db.run("CLUSTER task USING task_pkey; UPDATE task SET deleted_at = NULL")
            .await;
        let rows = "SELECT id FROM task ORDER BY parent_id NULLS FIRST, position";
        assert_eq!(db.text(rows).await, "1 4 2 3 6 5", "{delete}");
    }
}
