//! Getting the triggers out of the way of `ALTER TABLE`.

use orm_triggers::State;
use orm_triggers::prelude::*;
use sea_orm::DbErr;
use sea_orm_migration::SchemaManager;

use super::project::set;
use crate::support::*;

async fn alter(db: &Db, statement: &str) -> Result<(), DbErr> {
    let manager = SchemaManager::new(&**db).begin().await.unwrap();
    let result = manager
        .without_triggers("card", manager.get_connection().attempt(statement))
        .await;
    manager.commit().await.unwrap();
    result
}

#[tokio::test]
async fn every_column_that_the_triggers_use_can_change_its_type() {
    let db = Db::with(
        &CARD
            .replace("id text", "id integer")
            .replace("list text", "list integer"),
        card::Entity,
    )
    .await;
    let other = db.another_session().await;
    other
        .run("INSERT INTO card VALUES (1, 1, 1), (2, 1, 1), (3, 2, NULL)")
        .await;
    for column in ["id", "list", "position"] {
        let blocked = db
            .attempt(&format!("ALTER TABLE card ALTER {column} TYPE bigint"))
            .await;
        assert_eq!(sqlstate(&blocked.unwrap_err()), "0A000");
    }

    let change = "ALTER TABLE card ALTER id TYPE text, ALTER list TYPE varchar(5) USING 'A', ALTER position TYPE bigint";
    alter(&db, change).await.unwrap();
    assert_eq!(
        set(card::Entity).status(&*db).await.unwrap()[0].state,
        State::Current
    );
    other
        .run("INSERT INTO card VALUES ('e', 'A', 2), ('f', 'A', NULL)")
        .await;
    assert_eq!(db.lists().await, "A: 1 e 3 2 f");
}

#[tokio::test]
async fn an_enum_can_be_replaced() {
    let setup = format!(
        "CREATE TYPE old AS ENUM ('A', 'B'); {}",
        CARD.replace("list text", "list old")
    );
    let db = Db::with(&setup, card::Entity).await;
    db.restart().await;
    alter(&db, "ALTER TABLE card ALTER list TYPE text; DROP TYPE old")
        .await
        .unwrap();
    db.run("UPDATE card SET list = 'C' WHERE id = 'a'").await;
    assert_eq!(db.lists().await, "A: b c d | B: x y | C: a");
}

#[tokio::test]
async fn a_change_that_fails_or_leaves_no_place_for_the_triggers_is_undone() {
    let db = Db::board(card::Entity).await;
    let before = db.catalog().await;
    alter(
        &db,
        "ALTER TABLE card ALTER id TYPE integer USING id::integer",
    )
    .await
    .unwrap_err();
    let error = alter(&db, "ALTER TABLE card DROP list").await.unwrap_err();
    assert_eq!(error.trigger_error(), Some(TriggerError::MissingColumn));
    alter(&db, "SELECT").await.unwrap();
    assert_eq!(db.catalog().await, before);
}

#[tokio::test]
async fn it_needs_a_transaction() {
    let db = Db::board(card::Entity).await;
    let manager = SchemaManager::new(&*db);
    let error = manager
        .without_triggers("card", db.attempt("DROP TABLE card"))
        .await
        .unwrap_err();
    assert!(error.to_string().contains("needs a transaction"));
    assert_eq!(db.lists().await, START);
}

#[tokio::test]
async fn a_table_can_be_built_anew() {
    let db = Db::board(card::Entity).await;
    alter(
        &db,
        &format!("DROP TABLE card; {CARD}; INSERT INTO card VALUES ('a', 'A', 9)"),
    )
    .await
    .unwrap();
    db.run("INSERT INTO card VALUES ('b', 'A')").await;
    assert_eq!(db.lists().await, "A: a b");
}

#[tokio::test]
async fn dropping_a_columns_triggers_spares_the_other_attributes() {
    let db = Db::with(TASK, task::Entity).await;
    SchemaManager::new(&*db)
        .drop_column_triggers("task", "owner")
        .await
        .unwrap();
    let status = set(task::Entity).status(&*db).await.unwrap();
    assert_eq!(
        status.iter().map(|it| it.state).collect::<Vec<_>>(),
        [State::Current, State::Missing]
    );
    db.run("ALTER TABLE task DROP owner").await;
}

#[tokio::test]
async fn a_table_that_does_not_exist_is_named() {
    let db = Db::board(card::Entity).await;
    let manager = SchemaManager::new(&*db).begin().await.unwrap();
    let error = manager
        .without_triggers("public.card", async { Ok(()) })
        .await
        .unwrap_err();
    assert_eq!(error.trigger_error(), Some(TriggerError::MissingTable));
    manager
        .without_triggers(("public", "card"), async { Ok(()) })
        .await
        .unwrap();
}
