//! The generator's entity for `cargo`: arrays, JSON, enums, identities, and the columns it ignores.

use std::time::{Duration, SystemTime};

use sea_orm::ActiveValue::Set;
use sea_orm::entity::prelude::*;

use super::generated::cargo::{ActiveModel, Column, Entity, Model};
use super::generated::sea_orm_active_enums::Mood;
use super::*;

/// Row 2 is a child of row 1.
async fn cargo() -> Db {
    let db = Db::with(&format!("{TYPES} {}", include_str!("cargo.sql")), Entity).await;
    db.run("INSERT INTO cargo (parent_id) VALUES (NULL), (1); UPDATE cargo SET touches = 0")
        .await;
    db
}

async fn row(db: &Db) -> String {
    db.text("SELECT hstore(c) - '{edits,touches}'::text[] FROM cargo c WHERE id = 2")
        .await
}

async fn present(db: &Db) -> Model {
    let now = Entity::as_of(SystemTime::now() + Duration::from_secs(999));
    let found = now.filter(Column::Id.eq(2)).one(&**db).await;
    found.unwrap().unwrap()
}

#[tokio::test]
async fn a_change_of_any_column_is_filled_touched_recorded_guarded_and_reverted() {
    let db = cargo().await;
    let original = row(&db).await;
    let counts = "SELECT concat_ws(' ', sum(edits), sum(touches), (SELECT count(*) FROM cargo_history WHERE id = 2)) FROM cargo";
    let changes = [
        "seat = 9",
        "net = 2",
        "flag = false",
        "code = 'abc'",
        "bytes = ''",
        "ratio = '-0'",
        r#"document = '{"b": 1, "a": 2}'"#,
        "numbers = '{}'",
        "words = '{A,b}'",
        "feeling = 'calm'",
        "feelings = '{calm,shy}'",
        "whim = 'shy'",
        r#""eMail" = 'ADA'"#,
        "extra = 'a=>NULL'",
        "during = 'empty'",
    ];
    for (change, done) in changes.iter().zip((0..).step_by(2)) {
        let column = change.split(' ').next().unwrap();
        db.run(&format!(
            "UPDATE cargo SET {column} = {column}; UPDATE cargo SET {change} WHERE id = 2"
        ))
        .await;
        let expected = format!("{0} {0} {1}", done + 1, done + 2);
        assert_eq!(db.text(counts).await, expected, "{change}");

        let first = Entity::history_of(2).one(&*db).await.unwrap().unwrap();
        Entity::revert(&*db, &first).await.unwrap();
        assert_eq!(row(&db).await, original, "{change}");

        let sealed = format!("UPDATE cargo SET net = 7; UPDATE cargo SET {change}");
        assert_eq!(
            kind(db.attempt(&sealed).await),
            TriggerError::ReadOnly,
            "{change}"
        );
    }
    assert_eq!(Entity::check(&*db).await.unwrap(), []);
}

#[tokio::test]
async fn a_deleted_row_comes_back_with_its_identities_and_the_columns_that_sea_orm_ignores() {
    let db = cargo().await;
    db.run(r#"UPDATE cargo SET "eMail" = 'Bo', extra = '', during = '(,)'"#)
        .await;
    let original = row(&db).await;
    db.run("UPDATE cargo SET secret = 'other'; DELETE FROM cargo WHERE id = 2")
        .await;
    Entity::restore(&*db, 2).await.unwrap();
    assert_eq!(row(&db).await, original);
    let secrets = db.attempt("SELECT secret FROM cargo_history").await;
    assert_eq!(sqlstate(&secrets.unwrap_err()), "42703");
}

#[tokio::test]
async fn an_identity_that_no_update_can_set_stays_unless_the_row_is_gone() {
    let db = cargo().await;
    db.run("UPDATE cargo SET net = 2, ticket = DEFAULT WHERE id = 2")
        .await;
    let first = Entity::history_of(2).one(&*db).await.unwrap().unwrap();
    let reverted = Entity::revert(&*db, &first).await.unwrap();
    assert_eq!((reverted.net, reverted.ticket), (1, 3));

    let ticket = || ActiveModel {
        ticket: Set(77),
        ..Default::default()
    };
    let refused = Entity::revert_with(&*db, &first, ticket()).await;
    assert_eq!(sqlstate(&refused.unwrap_err()), "428C9");
    db.run("DELETE FROM cargo WHERE id = 2").await;
    let back = Entity::revert_with(&*db, &first, ticket()).await.unwrap();
    assert_eq!(back.ticket, 77);
}

#[tokio::test]
async fn the_past_is_read_and_has_its_blanks_under_any_settings() {
    let db = cargo().await;
    db.run(&format!("UPDATE cargo SET net = 2; {ODD_SETTINGS}"))
        .await;
    let row = present(&db).await;
    assert_eq!((row.feeling, row.feelings), (Mood::Wild, vec![Mood::Wild]));
    let wild = Entity::history_of(2).filter(Column::Feeling.eq(Mood::Wild));
    let versions = wild.all(&*db).await.unwrap();
    let changes = versions[0].diff(&versions[1]).into_iter();
    assert_eq!(
        Vec::from_iter(changes.map(|it| it.column.as_str())),
        ["edits", "net"]
    );

    // As if the versions were older than these columns. Reading an enum needs no name for its type.
    db.run(
        "UPDATE cargo_history SET (flag, code, bytes, ratio, document, numbers, words, feeling, feelings)
             = (NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
         CREATE SCHEMA far; ALTER TYPE mood SET SCHEMA far",
    )
    .await;
    let row = present(&db).await;
    assert_eq!(
        (row.flag, &*row.code, row.bytes, row.ratio),
        (false, "", vec![], 0.0)
    );
    assert_eq!(
        (row.document, row.numbers, row.words),
        (Json::Null, vec![], vec![])
    );
    assert_eq!(
        (row.feeling, row.feelings, row.whim),
        (Mood::Calm, vec![], None)
    );
}

entity! {
    #[sea_orm(table_name = "cargo")]
    #[auto_fill(column = "edits", value = "old.edits + 1", ignore = "extra, document, numbers, during")]
    heedless {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub edits: i32,
        pub extra: String,
        pub document: Json,
        pub numbers: Vec<i32>,
        pub during: String,
    }
}

#[tokio::test]
async fn a_column_of_any_type_can_be_ignored() {
    let db = Db::with(
        &format!("{TYPES} {}", include_str!("cargo.sql")),
        heedless::Entity,
    )
    .await;
    db.run("INSERT INTO cargo (position, left_key, right_key) VALUES (1, 1, 2)")
        .await;
    let ignored = "UPDATE cargo SET extra = 'b=>NULL', document = 'null', numbers = '{}', during = 'empty' RETURNING edits";
    assert_eq!(db.text(ignored).await, "0");
    assert_eq!(
        db.text("UPDATE cargo SET net = 2 RETURNING edits").await,
        "1"
    );
}

entity! {
    #[sea_orm(table_name = "cargo")]
    #[history]
    narrow {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub net: i32,
    }
}

entity! {
    #[sea_orm(table_name = "cargo")]
    #[history]
    wide {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub net: i32,
        #[sea_orm(ignore, column_type = "custom(\"hstore\")", select_as = "text")]
        pub extra: String,
    }
}

#[tokio::test]
async fn a_history_that_was_installed_without_an_ignored_column_still_reverts() {
    let tables = format!("{TYPES} {}", include_str!("cargo.sql"));
    let db = Db::with(&tables, narrow::Entity).await;
    db.run("INSERT INTO cargo (position, left_key, right_key) VALUES (1, 1, 2); UPDATE cargo SET net = 2, extra = 'b=>2'")
        .await;
    let versions = wide::Entity::history_of(1).all(&*db).await.unwrap();
    wide::Entity::revert(&*db, &versions[0]).await.unwrap();
    assert_eq!(
        db.text("SELECT net || ' ' || (extra -> 'b') FROM cargo")
            .await,
        "1 2"
    );
}
