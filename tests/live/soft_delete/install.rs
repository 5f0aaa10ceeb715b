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
