//! Keys and groups of an extension's type, where that is in a schema of its own and on nobody's search path.

use orm_triggers::prelude::*;
use orm_triggers::{Place, State};
use sea_orm::TransactionTrait;
use sea_orm_migration::SchemaManager;

use crate::support::*;

entity! {
    #[sea_orm(table_name = "shelf")]
    shelf {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: String,
        pub edits: i32,
    }
}

entity! {
    #[sea_orm(table_name = "book")]
    #[positioned(group = "shelf", functions)]
    #[nested_set(tree = "shelf")]
    #[history]
    #[cascade_touch(parent = "super::shelf::Entity", foreign_key = "shelf", column = "edits", value = "old.edits + 1")]
    book {
        #[sea_orm(primary_key, auto_increment = false, select_as = "text")]
        pub id: String,
        #[sea_orm(select_as = "text")]
        pub shelf: String,
        #[sea_orm(select_as = "text")]
        pub parent_id: Option<String>,
        pub position: i32,
        pub left_key: i32,
        pub right_key: i32,
    }
}

const SHELVED: &str =
    "SELECT concat_ws('/', id, position, left_key) FROM book ORDER BY id::text COLLATE \"C\"";

fn tables(subject: &str) -> String {
    format!(
        r#"CREATE SCHEMA "my ext"; CREATE EXTENSION citext SCHEMA "my ext"; CREATE EXTENSION ltree SCHEMA "my ext";
        CREATE DOMAIN word AS "my ext".citext; CREATE DOMAIN code AS word;
        CREATE TABLE shelf (id {subject} PRIMARY KEY, edits int NOT NULL DEFAULT 0); INSERT INTO shelf VALUES ('top');
        CREATE TABLE book (id {subject} PRIMARY KEY, shelf {subject} NOT NULL, parent_id {subject},
            position int NOT NULL, left_key int NOT NULL, right_key int NOT NULL)"#
    )
}

fn stale(id: &str) -> book::Model {
    let (id, shelf) = (id.to_owned(), String::new());
    book::Model {
        id,
        shelf,
        parent_id: None,
        position: 0,
        left_key: 0,
        right_key: 0,
    }
}

/// `other` spells a value in another way, if the type has one.
async fn assert_is_kept(db: &Db, other: fn(&str) -> String) {
    let (top, a) = (other("top"), other("a"));
    db.run(&format!(
        "TRUNCATE book; UPDATE shelf SET edits = 0;
         INSERT INTO book (id, shelf) VALUES ('a', 'top');
         INSERT INTO book (id, shelf, parent_id) VALUES ('b', '{top}', '{a}'), ('c', 'top', 'a');
         INSERT INTO book (id, shelf, parent_id, position) VALUES ('d', '{top}', '{a}', 1)"
    ))
    .await;
    assert_eq!(db.text(SHELVED).await, "a/2/1 b/3/2 c/4/4 d/1/6");
    assert_eq!(db.text("SELECT edits FROM shelf").await, "3");

    let path = db.text("SELECT current_setting('search_path')").await;
    let transaction = db.begin().await.unwrap();
    PositionedModel::move_to(&stale(&a), &transaction, 4)
        .await
        .unwrap();
    NestedSetModel::move_to(&stale("d"), &transaction, Place::child_at(&stale("a"), 0))
        .await
        .unwrap();
    assert_eq!(
        transaction
            .text("SELECT current_setting('search_path')")
            .await,
        path
    );
    transaction.commit().await.unwrap();
    db.run("SELECT book_remove('b')").await;
    assert_eq!(db.text(SHELVED).await, "a/3/1 c/2/4 d/1/2");
    // Like any query of the session's, a check needs the operators.
    db.run(r#"SET search_path = public, "my ext""#).await;
    db.assert_current(&TriggerSet::new().entity(book::Entity))
        .await;
}

#[tokio::test]
async fn they_are_compared_by_their_own_operators() {
    let db = Db::with(&tables("code"), book::Entity).await;
    assert_is_kept(&db, str::to_uppercase).await;
}

#[tokio::test]
async fn a_column_may_get_such_a_type_later() {
    let db = Db::with(&tables("text"), book::Entity).await;
    let transaction = db.begin().await.unwrap();
    let retype = |column| format!(r#"ALTER {column} TYPE "my ext".citext"#);
    let change = format!(
        "ALTER TABLE shelf {}; ALTER TABLE book {}",
        retype("id"),
        ["id", "shelf", "parent_id"].map(retype).join(", ")
    );
    let manager = SchemaManager::new(&transaction);
    manager
        .without_triggers("book", transaction.attempt(&change))
        .await
        .unwrap();
    transaction.commit().await.unwrap();
    assert_is_kept(&db, str::to_uppercase).await;
}

/// It has no cast to text that could stand in, and a dump has to name its operators.
#[tokio::test]
async fn ltree_works_and_its_triggers_can_be_restored() {
    let db = Db::with(&tables(r#""my ext".ltree"#), book::Entity).await;
    db.run("SET search_path = ''").await;
    let triggers = db
        .texts("SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE NOT tgisinternal")
        .await;
    db.run(
        &triggers
            .join(";")
            .replace("CREATE TRIGGER", "CREATE OR REPLACE TRIGGER"),
    )
    .await;
    db.run("RESET search_path").await;
    assert_is_kept(&db, str::to_owned).await;
}

#[tokio::test]
async fn the_owner_needs_the_schema_and_an_extension_that_moves_is_noticed() {
    let owned = format!(
        "GRANT CREATE ON SCHEMA public TO {OWNER}; ALTER TABLE book OWNER TO {OWNER}; ALTER TABLE shelf OWNER TO {OWNER}"
    );
    let db = Db::new(&format!("{}; {owned}", tables("word"))).await;
    db.assert_fix_works(book::Entity).await;

    let set = TriggerSet::new().entity(book::Entity);
    db.run("CREATE SCHEMA far; GRANT USAGE ON SCHEMA far TO PUBLIC; ALTER EXTENSION citext SET SCHEMA far").await;
    let status = set.status(&*db).await.unwrap();
    assert_eq!(
        Vec::from_iter(status.iter().map(|it| it.state)),
        [State::Broken; 4]
    );
    db.run(&set.install_sql()).await;
    assert_is_kept(&db, str::to_uppercase).await;
}
