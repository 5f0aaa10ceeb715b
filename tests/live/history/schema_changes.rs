//! The history table keeps in step with its table, and loses nothing.

use orm_triggers::State;
use sea_orm::{ConnectionTrait, TransactionTrait};
use sea_orm_migration::{MigratorTraitSelf, SchemaManager};

use super::support::*;
use crate::migration::project::{Project, set};

entity! {
    #[sea_orm(table_name = "note")]
    #[history]
    reshaped {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i64,
        pub text: String,
        pub views: i32,
        pub pinned: bool,
    }
}

entity! {
    #[sea_orm(table_name = "note")]
    #[history]
    widened {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
        pub body: String,
        pub views: i64,
        pub secret: String,
    }
}

entity! {
    #[sea_orm(table_name = "memo")]
    #[history]
    memo {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
        pub body: String,
    }
}

entity! {
    #[sea_orm(table_name = "memo")]
    #[history(table = "note_history")]
    intruder {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
    }
}

entity! {
    #[sea_orm(table_name = "note")]
    #[history]
    rekeyed {
        #[sea_orm(primary_key, auto_increment = false)]
        pub code: i32,
        pub body: String,
    }
}

const RESHAPE: &str = "ALTER TABLE note RENAME body TO text;
    ALTER TABLE note ALTER id TYPE bigint, DROP secret, ADD pinned boolean NOT NULL DEFAULT true";
const UNDO: &str = "ALTER TABLE note RENAME text TO body;
    ALTER TABLE note ALTER id TYPE int, ADD secret text NOT NULL DEFAULT 'hush', DROP pinned";

async fn columns(db: &Db) -> String {
    let query = "SELECT attname || ':' || format_type(atttypid, atttypmod) FROM pg_attribute
                 WHERE attrelid = 'note_history'::regclass AND attnum > 5 ORDER BY attnum";
    db.text(query).await
}

async fn state(db: &Db, entity: impl Triggered) -> State {
    set(entity).status(&**db).await.unwrap()[0].state
}

async fn project() -> (Project, Db) {
    let (mut project, db) = (Project::new(), Db::new("SELECT").await);
    project.by_hand(NOTE, "DROP TABLE note");
    project.generate(&set(note::Entity)).unwrap();
    project.migrator().up(&*db, None).await.unwrap();
    db.run("INSERT INTO note VALUES (1, 'a'); UPDATE note SET body = 'b'")
        .await;
    (project, db)
}

#[tokio::test]
async fn a_generated_migration_follows_gained_lost_renamed_and_retyped_columns_both_ways() {
    let (mut project, db) = project().await;
    let before = db.now().await;
    project.by_hand(RESHAPE, UNDO);
    project.generate(&set(reshaped::Entity)).unwrap();
    project.migrator().up(&*db, None).await.unwrap();
    db.run("UPDATE note SET text = 'c'").await;

    assert_eq!(
        columns(&db).await,
        "id:bigint text:text views:integer secret:text pinned:boolean"
    );
    assert_eq!(
        db.entries("note", "text, secret, pinned").await,
        "insert a hush, update b hush, snapshot b t, update c t*"
    );
    assert_eq!(state(&db, reshaped::Entity).await, State::Current);
    let then = reshaped::Entity::as_of(before)
        .one(&*db)
        .await
        .unwrap()
        .unwrap();
    assert_eq!((&*then.text, then.pinned), ("b", false));

    project.migrator().down(&*db, Some(2)).await.unwrap();
    db.run("UPDATE note SET body = 'd'").await;
    assert_eq!(
        columns(&db).await,
        "id:integer body:text views:integer secret:text pinned:boolean"
    );
    assert_eq!(
        db.text("SELECT body FROM note_history ORDER BY history_id")
            .await,
        "a b b c c d"
    );
    db.assert_sound("note").await;
}

#[tokio::test]
async fn a_change_of_type_alone_is_a_migration_and_rolls_back() {
    let (mut project, db) = project().await;
    project.by_hand(
        "ALTER TABLE note ALTER views TYPE bigint",
        "ALTER TABLE note ALTER views TYPE int",
    );
    assert!(project.generate(&set(widened::Entity)).unwrap().is_some());
    project.migrator().up(&*db, None).await.unwrap();
    db.run("UPDATE note SET views = 5000000000; UPDATE note SET views = 1")
        .await;

    project.migrator().down(&*db, Some(2)).await.unwrap();
    db.run("UPDATE note SET views = 2").await;
    assert_eq!(
        db.text("SELECT concat(views, '/', views_old_1) FROM note_history ORDER BY history_id")
            .await,
        "0/0 0/0 /5000000000 1/1 2/"
    );
}

#[tokio::test]
async fn rolling_back_or_removing_keeps_the_rows_and_installing_catches_up() {
    let (project, db) = project().await;
    db.run("INSERT INTO note VALUES (2, 'kept'), (3, 'lost')")
        .await;
    project.migrator().down(&*db, Some(1)).await.unwrap();
    assert_eq!(db.our_objects().await, [""; 0]);
    db.run("UPDATE note SET body = 'c' WHERE id = 1; DELETE FROM note WHERE id = 3")
        .await;

    project.migrator().up(&*db, None).await.unwrap();
    let entries = "insert a, update b, insert kept*, insert lost, snapshot c*, delete lost";
    assert_eq!(db.entries("note", "body").await, entries);
    for _ in 0..2 {
        db.sync(unrecorded::Entity).await.unwrap();
        db.sync(note::Entity).await.unwrap();
    }
    assert_eq!(db.entries("note", "body").await, entries);
}

#[tokio::test]
async fn until_the_history_has_followed_a_write_fails_and_says_what_to_do() {
    let db = notes(note::Entity).await;
    db.run("UPDATE note SET views = 1; ALTER TABLE note ALTER views TYPE numeric(5, 1)")
        .await;
    assert_eq!(state(&db, note::Entity).await, State::Outdated);
    let error = db.attempt("UPDATE note SET views = 1.5").await.unwrap_err();
    db.run(&suggested_fix(&error)).await;
    assert_eq!(
        db.recorded_in("note", "views", "UPDATE note SET views = 1.5 WHERE id = 1")
            .await,
        "update 1.5*"
    );

    db.run("ALTER TABLE note DROP secret").await;
    assert_eq!(state(&db, note::Entity).await, State::Broken);
    let error = db.attempt("DELETE FROM note").await.unwrap_err();
    assert_eq!(error.trigger_error(), Some(TriggerError::MissingColumn));
}

#[tokio::test]
async fn columns_may_trade_names_or_take_that_of_a_dropped_one() {
    let db = notes(note::Entity).await;
    db.run("ALTER TABLE note RENAME body TO x; ALTER TABLE note RENAME secret TO body; ALTER TABLE note RENAME x TO secret")
        .await;
    SchemaManager::new(&*db)
        .drop_triggers(note::Entity)
        .await
        .unwrap();
    db.sync(note::Entity).await.unwrap();
    assert_eq!(
        db.entries("note", "body, secret").await,
        "insert hush a*, insert hush b*"
    );

    db.run("ALTER TABLE note DROP body; ALTER TABLE note RENAME secret TO text; ALTER TABLE note ADD pinned bool DEFAULT true")
        .await;
    db.sync(reshaped::Entity).await.unwrap();
    db.run("ALTER TABLE note RENAME text TO body; ALTER TABLE note ADD secret text")
        .await;
    db.sync(note::Entity).await.unwrap();
    assert_eq!(
        db.text("SELECT body || body_old_1 FROM note_history WHERE history_id = 1")
            .await,
        "ahush"
    );
}

#[tokio::test]
async fn a_rename_is_recognised_after_a_restore_has_renumbered_the_columns() {
    let db = Db::with(
        &NOTE.replace("views int", "junk int, views int"),
        note::Entity,
    )
    .await;
    let comment = db
        .text("SELECT obj_description('note_history'::regclass)")
        .await;

    let restored = notes(note::Entity).await;
    restored
        .run(&format!(
            "COMMENT ON TABLE note_history IS '{comment}'; {RESHAPE}"
        ))
        .await;
    restored.sync(reshaped::Entity).await.unwrap();
    assert_eq!(
        columns(&restored).await,
        "id:bigint text:text views:integer secret:text pinned:boolean"
    );
}

#[tokio::test]
async fn sync_takes_note_of_a_column_that_was_replaced_under_its_name() {
    let db = notes(note::Entity).await;
    db.run(
        "ALTER TABLE note ADD next text; UPDATE note SET next = body || '!';
         ALTER TABLE note DROP body; ALTER TABLE note RENAME next TO body",
    )
    .await;
    db.sync(note::Entity).await.unwrap();
    db.run(RESHAPE).await;
    db.sync(reshaped::Entity).await.unwrap();
    assert_eq!(
        db.text("SELECT text FROM note_history WHERE id = 1 ORDER BY history_id")
            .await,
        "a a! a!"
    );
}

#[tokio::test]
async fn the_history_follows_a_new_name_for_it_or_its_table() {
    let db = notes(note::Entity).await;
    db.sync(logged::Entity).await.unwrap();
    assert_eq!(logged::Entity::history().all(&*db).await.unwrap().len(), 2);
    db.run("ALTER TABLE note RENAME TO memo").await;
    db.sync(memo::Entity).await.unwrap();
    assert_eq!(db.entries("memo", "body").await, "insert a*, insert b*");
}

#[tokio::test]
async fn another_table_of_that_name_is_left_alone() {
    let db = Db::new(&format!("{NOTE}; CREATE TABLE note_history (id int)")).await;
    let error = db.sync(note::Entity).await.unwrap_err();
    assert!(
        error.to_string().contains("is not a history table"),
        "{error}"
    );

    db.run("DROP TABLE note_history; CREATE TABLE memo (id int PRIMARY KEY)")
        .await;
    db.sync(note::Entity).await.unwrap();
    let error = db.sync(intruder::Entity).await.unwrap_err();
    assert!(
        error.to_string().contains("is the history of note"),
        "{error}"
    );
}

#[tokio::test]
async fn a_new_primary_key_starts_new_versions() {
    let db = notes(note::Entity).await;
    db.run("ALTER TABLE note DROP id, ADD code serial PRIMARY KEY")
        .await;
    db.sync(rekeyed::Entity).await.unwrap();
    db.run("DELETE FROM note WHERE body = 'b'").await;
    assert_eq!(
        db.entries("note", "id, body").await,
        "insert 1 a, insert 2 b, snapshot a*, snapshot b, delete b"
    );
}

#[tokio::test]
async fn the_history_does_not_keep_an_enum_from_being_replaced_or_dropped() {
    let db = notes(note::Entity).await;
    db.run("CREATE TYPE letter AS ENUM ('a', 'b'); ALTER TABLE note ALTER body TYPE letter USING body::letter")
        .await;
    db.sync(note::Entity).await.unwrap();
    db.run("UPDATE note SET body = 'b'").await;

    let transaction = db.begin().await.unwrap();
    let replace = transaction.execute_unprepared(
        "ALTER TYPE letter RENAME TO former; CREATE TYPE letter AS ENUM ('b', 'c');
         ALTER TABLE note ALTER body TYPE letter USING body::text::letter; DROP TYPE former",
    );
    SchemaManager::new(&transaction)
        .without_triggers("note", replace)
        .await
        .unwrap();
    transaction.commit().await.unwrap();
    db.run("UPDATE note SET body = 'c' WHERE id = 2").await;
    assert_eq!(state(&db, note::Entity).await, State::Current);

    db.sync(unrecorded::Entity).await.unwrap();
    db.run("DROP TABLE note; DROP TYPE letter").await;
    assert_eq!(
        db.text("SELECT concat(body, '/', body_old_1) FROM note_history ORDER BY history_id")
            .await,
        "/a b/b b/b c/"
    );
}

#[tokio::test]
async fn status_notices_a_lost_history_table_or_index_and_sync_mends_it() {
    let db = notes(note::Entity).await;
    let index = db
        .text("SELECT oid::regclass FROM pg_class WHERE relname ~ 'current_index'")
        .await;
    for (damage, verdict) in [
        (format!("DROP INDEX {index}"), State::Missing),
        ("DROP TABLE note_history".to_owned(), State::Broken),
    ] {
        db.run(&damage).await;
        assert_eq!(state(&db, note::Entity).await, verdict);
        db.sync(note::Entity).await.unwrap();
        assert_eq!(state(&db, note::Entity).await, State::Current);
        db.assert_sound("note").await;
    }
}
