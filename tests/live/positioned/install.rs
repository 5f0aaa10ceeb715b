//! What installing does to a table that is already there.

use orm_triggers::prelude::*;
use sea_orm::{DbBackend, MockDatabase};
use sea_orm_migration::SchemaManager;

use super::helpers::stale;
use crate::support::*;

const INDEXES: &str =
    "SELECT count(*) FROM pg_indexes WHERE tablename = 'card' AND indexname <> 'card_pkey'";

#[tokio::test]
async fn existing_rows_are_renumbered_in_their_order() {
    let db = Db::new(CARD).await;
    db.run("INSERT INTO card VALUES ('a', 'A', NULL), ('d', 'A', 0), ('b', 'A', 7), ('c', 'A', 0), ('x', 'B', 1)").await;
    let untouched = db.text("SELECT ctid FROM card WHERE id = 'x'").await;
    SchemaManager::new(&*db)
        .install_triggers(card::Entity)
        .await
        .unwrap();
    assert_eq!(db.lists().await, "A: c d b a | B: x");
    assert_eq!(
        db.text("SELECT ctid FROM card WHERE id = 'x'").await,
        untouched
    );
}

#[tokio::test]
async fn dropping_the_triggers_leaves_the_rows_and_nothing_else() {
    let db = Db::board(card::Entity).await;
    let manager = SchemaManager::new(&*db);
    for _ in 0..2 {
        manager.drop_triggers(card::Entity).await.unwrap();
        assert_eq!(db.our_objects().await, [""; 0]);
    }
    assert_eq!(db.lists().await, START);
}

#[tokio::test]
async fn an_index_is_added_unless_one_serves() {
    for (existing, total) in [
        ("(list, position)", "1"),
        ("(list, position, title)", "1"),
        ("(position, list)", "2"),
        ("(list)", "2"),
        ("(list, position) WHERE NOT hidden", "2"),
        ("(list text_pattern_ops, position)", "2"),
    ] {
        let db = Db::with(
            &format!("{CARD}; CREATE INDEX ON card {existing}"),
            card::Entity,
        )
        .await;
        assert_eq!(db.text(INDEXES).await, total, "beside {existing}");
    }
}

#[tokio::test]
async fn a_deferred_unique_constraint_is_kept_and_serves_as_the_index() {
    let db = Db::new(CARD).await;
    db.run(
        "ALTER TABLE card ADD UNIQUE (list, position) DEFERRABLE INITIALLY DEFERRED;
         INSERT INTO card VALUES ('a', 'A', 0), ('b', 'A', 1), ('c', 'A', 2)",
    )
    .await;
    db.sync(card::Entity).await.unwrap();
    db.run("INSERT INTO card VALUES ('d', 'A', 1); UPDATE card SET position = 5 - position")
        .await;
    stale("a").move_to_start(&*db).await.unwrap();
    assert_eq!(db.lists().await, "A: a c b d");
    assert_eq!(db.text(INDEXES).await, "1");
}

#[tokio::test]
async fn what_would_fight_the_triggers_is_refused_with_sql_that_fixes_it() {
    let db = Db::new("SELECT").await;
    for obstacle in [
        "ALTER TABLE card ADD UNIQUE (list, position)",
        "ALTER TABLE card ADD UNIQUE (list, position) DEFERRABLE",
        "CREATE UNIQUE INDEX \"Odd name\" ON card (list, position) WHERE NOT hidden",
        "ALTER TABLE card ALTER position SET DEFAULT 1",
        "ALTER TABLE card ALTER position SET NOT NULL",
        "ALTER TABLE card ALTER position TYPE numeric",
        "ALTER TABLE card DROP CONSTRAINT card_pkey",
        "ALTER TABLE card DROP list, ADD list text GENERATED ALWAYS AS (title) STORED",
    ] {
        db.run(&format!(
            "DROP SCHEMA public CASCADE; CREATE SCHEMA public; {CARD}; {obstacle}"
        ))
        .await;
        db.assert_fix_works(hideable::Entity).await;
    }
}

#[tokio::test]
async fn a_table_that_cannot_take_the_triggers_is_named() {
    use TriggerError::{MissingColumn, MissingTable, UnsuitableTable};
    for (setup, kind, message) in [
        (
            "SELECT".to_owned(),
            MissingTable,
            "table public.card does not exist",
        ),
        (
            format!("{CARD}; ALTER TABLE card DROP list"),
            MissingColumn,
            "has no column list",
        ),
        (
            format!("{CARD} PARTITION BY HASH (id)"),
            UnsuitableTable,
            "is partitioned",
        ),
        (
            format!("{CARD}; CREATE TABLE child () INHERITS (card)"),
            UnsuitableTable,
            "uses inheritance",
        ),
        (
            CARD.replace("list text", "list text[]"),
            UnsuitableTable,
            "has the type text[]",
        ),
    ] {
        let db = Db::new(&setup).await;
        let error = db.sync(card::Entity).await.unwrap_err();
        assert_eq!(error.trigger_error(), Some(kind), "{error}");
        assert!(error.to_string().contains(message), "{error}");
    }
}

#[tokio::test]
async fn another_database_is_refused() {
    let db = MockDatabase::new(DbBackend::Sqlite).into_connection();
    let errors = [
        SchemaManager::new(&db)
            .install_triggers(card::Entity)
            .await
            .unwrap_err(),
        stale("a").move_up(&db).await.unwrap_err(),
    ];
    assert_eq!(
        errors.map(|error| error.trigger_error()),
        [Some(TriggerError::NotPostgres); 2]
    );
}
