//! Reading versions, and writing them back.

use std::time::{Duration, SystemTime};

use orm_triggers::history::set_context;
use sea_orm::ActiveValue::Set;
use sea_orm::entity::prelude::*;
use sea_orm::{
    DbBackend, FromJsonQueryResult, QueryOrder, QuerySelect, QueryTrait, TransactionTrait,
};
use serde_json::json;

use super::composition::moves;
use super::support::*;

#[derive(Clone, Debug, PartialEq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Enum", enum_name = "mood")]
pub enum Mood {
    #[sea_orm(string_value = "calm")]
    Calm,
    #[sea_orm(string_value = "wild")]
    Wild,
}

entity! {
    #[sea_orm(schema_name = "it's", table_name = "Odd $table")]
    #[history]
    odd {
        #[sea_orm(primary_key, auto_increment = false)]
        pub mood: super::Mood,
        #[sea_orm(primary_key, auto_increment = false, column_name = "key_1")]
        pub number: i64,
        #[sea_orm(column_name = "con\"text$")]
        pub tags: Vec<String>,
        pub context: Json,
        pub small: i16,
        pub twice: i32,
        pub feeling: super::Mood,
        pub seen: DateTimeUtc,
    }
}

const ODD: &str = r#"CREATE SCHEMA "it's"; CREATE TYPE mood AS ENUM ('calm', 'wild');
    CREATE DOMAIN tiny AS smallint NOT NULL CHECK (VALUE < 10);
    CREATE TABLE "it's"."Odd $table" (mood mood, key_1 bigint GENERATED ALWAYS AS IDENTITY,
        "con""text$" varchar(9)[] NOT NULL, context json NOT NULL, small tiny,
        twice int GENERATED ALWAYS AS (small * 2) STORED, feeling mood NOT NULL DEFAULT 'wild',
        seen timestamptz NOT NULL DEFAULT now(), PRIMARY KEY (mood, key_1))"#;

#[tokio::test]
async fn as_of_gives_models_to_filter_order_and_count() {
    let db = notes(note::Entity).await;
    let then = db.now().await;
    db.run("UPDATE note SET body = 'x'; DELETE FROM note WHERE id = 2")
        .await;

    let ordered = note::Entity::as_of(then).order_by_desc(note::Column::Body);
    let bodies = ordered
        .all(&*db)
        .await
        .unwrap()
        .into_iter()
        .map(|it| it.body);
    assert_eq!(Vec::from_iter(bodies), ["b", "a"]);
    let found = note::Entity::as_of(DateTimeUtc::from(then)).filter(note::Column::Body.eq("a"));
    assert_eq!(found.one(&*db).await.unwrap().unwrap().id, 1);

    let distinct = note::Entity::as_of(then)
        .distinct()
        .order_by_asc(note::Column::Id);
    assert_eq!(distinct.all(&*db).await.unwrap().len(), 2);

    let aeons = Duration::from_secs(1 << 50);
    for (time, rows) in [
        (then, 2),
        (then + aeons, 1),
        (SystemTime::UNIX_EPOCH - aeons, 0),
    ] {
        assert_eq!(note::Entity::as_of(time).count(&*db).await.unwrap(), rows);
    }
}

#[tokio::test]
async fn reading_one_row_as_of_a_time_uses_an_index() {
    let db = notes(note::Entity).await;
    db.run(
        "INSERT INTO note SELECT generate_series(3, 3000), 'n'; UPDATE note SET views = 1; ANALYZE",
    )
    .await;
    let query = note::Entity::as_of(db.now().await).filter(note::Column::Id.eq(7));
    let reads = db
        .reads(
            "note_history",
            &query.build(DbBackend::Postgres).to_string(),
        )
        .await;
    assert!(reads < 10, "{reads}");
}

#[tokio::test]
async fn versions_carry_operation_interval_context_and_differences() {
    let db = notes(note::Entity).await;
    let transaction = db.begin().await.unwrap();
    set_context(&transaction, json!({"user": "it's me"}))
        .await
        .unwrap();
    transaction
        .run("UPDATE note SET body = 'x', views = 3 WHERE id = 1")
        .await;
    set_context(&transaction, "tidying").await.unwrap();
    transaction.run("DELETE FROM note WHERE id = 1").await;
    transaction.commit().await.unwrap();
    db.run("INSERT INTO note VALUES (1, 'anew')").await;

    let row = note::Entity::find_by_id(1)
        .one(&*db)
        .await
        .unwrap()
        .unwrap();
    let versions = row.versions().all(&*db).await.unwrap();
    let [first, edit, delete, last] = &versions[..] else {
        panic!("{versions:?}")
    };
    assert_eq!(
        Vec::from_iter(versions.iter().map(|it| (it.operation, it.context.clone()))),
        [
            (Operation::Insert, None),
            (Operation::Update, Some(json!({"user": "it's me"}))),
            (Operation::Delete, Some(json!("tidying"))),
            (Operation::Insert, None),
        ]
    );
    assert_eq!(
        (first.to, delete.to, last.to),
        (Some(edit.from), Some(delete.from), None)
    );
    assert_eq!(last.row, row);
    let changes = first.diff(edit).into_iter();
    assert_eq!(
        Vec::from_iter(changes.map(|it| format!("{:?} {} {}", it.column, it.old, it.new))),
        ["Body 'a' 'x'", "Views 0 3"]
    );

    let recent = note::Entity::history().since(delete.from);
    assert_eq!(recent.count(&*db).await.unwrap(), 2);
    let feed = note::Entity::history()
        .newest_first()
        .before(last.id)
        .after(first.id)
        .limit(2);
    assert_eq!(
        feed.all(&*db).await.unwrap(),
        [delete.clone(), edit.clone()]
    );
}

#[tokio::test]
async fn a_context_that_is_not_json_is_a_clear_error() {
    let db = notes(note::Entity).await;
    let write = "SET LOCAL orm_triggers.context = 'ada'; DELETE FROM note";
    let error = db.attempt(write).await.unwrap_err();
    assert_eq!(error.trigger_error(), Some(TriggerError::InvalidValue));
    assert!(error.to_string().contains("set it to JSON"), "{error}");
}

#[tokio::test]
async fn a_context_that_rust_cannot_hold_is_read_as_its_text() {
    let db = notes(note::Entity).await;
    let (huge, deep) = (
        format!(r#"{{"n": 1{}}}"#, "0".repeat(400)),
        "[".repeat(300) + &"]".repeat(300),
    );
    for context in [r#"{"n": 1e400}"#, &deep, "null", "[1]"] {
        db.run(&format!(
            "SET LOCAL orm_triggers.context = '{context}'; UPDATE note SET views = views + 1 WHERE id = 1"
        ))
        .await;
    }
    let versions = note::Entity::history_of(1).all(&*db).await.unwrap();
    assert_eq!(
        Vec::from_iter(versions.into_iter().map(|it| it.context)),
        [
            None,
            Some(json!(huge)),
            Some(json!(deep)),
            None,
            Some(json!([1]))
        ]
    );
}

#[tokio::test]
async fn revert_and_restore_are_ordinary_writes() {
    let db = Db::board(moves::Entity).await;
    db.run(
        "UPDATE card SET list = 'B', title = 't' WHERE id = 'b'; DELETE FROM card WHERE id = 'a'",
    )
    .await;
    let restored = moves::Entity::restore(&*db, "a").await.unwrap();
    let first = moves::Entity::history_of("b")
        .one(&*db)
        .await
        .unwrap()
        .unwrap();
    assert_eq!(
        moves::Entity::revert(&*db, &first).await.unwrap(),
        first.row
    );
    assert_eq!(db.lists().await, START);
    assert_eq!(moves::Entity::restore(&*db, "a").await.unwrap(), restored);
    assert_eq!(
        db.entries_after(8, "card", "id, list").await,
        "insert a A*, update b A*"
    );

    let error = moves::Entity::restore(&*db, "never").await.unwrap_err();
    assert_eq!(error.trigger_error(), Some(TriggerError::VersionGone));
}

#[tokio::test]
async fn an_excluded_field_is_blank_cannot_be_searched_and_is_never_overwritten() {
    use discreet::{ActiveModel, Column, Entity};
    let db = notes(discreet::Entity).await;
    db.run("ALTER TABLE note ALTER secret DROP DEFAULT; UPDATE note SET body = 'x'; DELETE FROM note WHERE id = 2")
        .await;
    let now = db.now().await;
    assert_eq!(
        Entity::as_of(now).one(&*db).await.unwrap().unwrap().secret,
        ""
    );
    let search = Entity::as_of(now)
        .filter(Column::Secret.eq(""))
        .all(&*db)
        .await;
    assert!(
        search
            .unwrap_err()
            .to_string()
            .contains("column note.secret does not exist")
    );

    db.run("UPDATE note SET views = 9").await;
    let versions = Entity::history().all(&*db).await.unwrap();
    assert!(versions[0].lacks(Column::Secret) && !versions[0].lacks(Column::Body));
    let row = Entity::revert(&*db, &versions[0]).await.unwrap();
    assert_eq!((&*row.body, &*row.secret, row.views), ("a", "hush", 9));

    let error = Entity::restore(&*db, 2).await.unwrap_err();
    assert_eq!(error.trigger_error(), Some(TriggerError::MissingValue));
    assert!(error.to_string().contains("no value for secret"), "{error}");
    let secret = ActiveModel {
        secret: Set("reset".to_owned()),
        ..Default::default()
    };
    let row = Entity::revert_with(&*db, &versions[1], secret)
        .await
        .unwrap();
    assert_eq!((row.id, &*row.body, &*row.secret), (2, "b", "reset"));
}

#[tokio::test]
async fn pruning_keeps_what_later_moments_need() {
    let db = notes(note::Entity).await;
    let first = note::Entity::history().one(&*db).await.unwrap().unwrap();
    db.run("UPDATE note SET body = 'x' WHERE id = 1; DELETE FROM note WHERE id = 2")
        .await;
    let limit = db.now().await;
    db.run("UPDATE note SET body = 'y'").await;

    assert_eq!(note::Entity::prune_history(&*db, limit).await.unwrap(), 3);
    assert_eq!(db.entries("note", "body").await, "update x, update y*");
    let error = note::Entity::revert(&*db, &first).await.unwrap_err();
    assert_eq!(error.trigger_error(), Some(TriggerError::VersionGone));
}

#[tokio::test]
async fn any_name_key_and_type_is_recorded_read_and_brought_back() {
    let db = Db::with(ODD, odd::Entity).await;
    let (table, history) = (r#""it's"."Odd $table""#, r#""it's"."Odd $table_history""#);
    db.run(&format!(
        r#"INSERT INTO {table} VALUES ('wild', DEFAULT, '{{a,b}}', '{{"z":  1}}', 2)"#
    ))
    .await;
    let original = odd::Entity::find().one(&*db).await.unwrap().unwrap();
    for write in [
        "SET context = context, small = small",
        "SET small = 3, context = '[]'",
    ] {
        db.run(&format!("UPDATE {table} {write}")).await;
    }
    let versions = odd::Entity::history_of((Mood::Wild, 1))
        .all(&*db)
        .await
        .unwrap();
    assert_eq!(
        Vec::from_iter(versions.iter().map(|it| it.row.twice)),
        [4, 6]
    );
    assert_eq!(
        odd::Entity::revert(&*db, &versions[0]).await.unwrap(),
        original
    );
    db.run(&format!("DELETE FROM {table}")).await;
    assert_eq!(
        odd::Entity::restore(&*db, (Mood::Wild, 1)).await.unwrap(),
        original
    );
    assert_eq!(
        db.text(&format!("SELECT context FROM {table}")).await,
        r#"{"z":  1}"#
    );
    assert_eq!(odd::Entity::check(&*db).await.unwrap(), []);

    let types = format!(
        "SELECT format_type(atttypid, atttypmod) || repeat('!', attnotnull::int) FROM pg_attribute
         WHERE attrelid = $${history}$$::regclass AND attnum > 5 ORDER BY attnum"
    );
    assert_eq!(
        db.text(&types).await,
        "mood bigint character varying(9)[] json smallint integer mood timestamp with time zone"
    );

    // As if the version were older than these columns.
    db.run(&format!(
        r#"UPDATE {history} SET ("con""text$", context, small, feeling, seen) = (NULL, NULL, NULL, NULL, NULL)"#
    ))
    .await;
    let blank = odd::Entity::history().one(&*db).await.unwrap().unwrap();
    assert_eq!(odd::Entity::revert(&*db, &blank).await.unwrap(), original);
    let odd::Model {
        tags,
        context,
        small,
        feeling,
        seen,
        ..
    } = blank.row;
    assert_eq!(
        (tags, context, small, feeling, seen),
        (vec![], Json::Null, 0, Mood::Calm, DateTimeUtc::UNIX_EPOCH)
    );
}

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize, FromJsonQueryResult)]
pub struct Step {
    done: bool,
}

entity! {
    #[sea_orm(table_name = "plan")]
    #[history(exclude = "hidden_day, hidden_steps")]
    plan {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub day: TimeDate,
        pub at: TimeDateTime,
        pub hidden_day: TimeDate,
        #[sea_orm(column_type = "JsonBinary")]
        pub steps: Vec<super::Step>,
        #[sea_orm(column_type = "JsonBinary")]
        pub hidden_steps: Vec<super::Step>,
    }
}

#[tokio::test]
async fn types_without_a_plain_default_have_a_blank_too() {
    let table = "CREATE TABLE plan (id int PRIMARY KEY, day date, at timestamp, hidden_day date, steps jsonb, hidden_steps jsonb)";
    let db = Db::with(table, plan::Entity).await;
    db.run("INSERT INTO plan VALUES (1); UPDATE plan SET day = '2020-02-02'")
        .await;
    let versions = plan::Entity::history().all(&*db).await.unwrap();
    let (first, row) = (&versions[0], &versions[0].row);
    assert_eq!(
        (row.day.year(), row.at.year(), row.hidden_day.year()),
        (1970, 1970, 1970)
    );
    assert_eq!((row.steps.len(), row.hidden_steps.len()), (0, 0));
    assert!(first.lacks(plan::Column::Day) && !versions[1].lacks(plan::Column::Day));
    assert!(first.diff(&versions[1]).is_empty());
}
