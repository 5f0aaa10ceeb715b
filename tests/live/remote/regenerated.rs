//! `entities` is just what `sea-orm-cli generate entity` writes for `schema.sql`.

use std::fs;
use std::path::Path;

use orm_triggers::cli::check_generated;
use orm_triggers::prelude::*;
use sea_orm::ActiveValue::Set;
use sea_orm::EntityTrait;
use sea_orm_migration::MigratorTraitSelf;

use super::entities::cards;
use super::entities::sea_orm_active_enums::Mood;
use crate::migration::command_line::run;
use crate::migration::project::Project;
use crate::support::*;

const SCHEMA: &str = include_str!("schema.sql");

#[derive(Triggers)]
#[triggers(entity = "cards::Entity")]
#[positioned(group = "list_id")]
#[auto_fill]
#[auto_fill(column = "edits", value = "old.edits + 1")]
#[cascade_touch(parent = "super::entities::lists::Entity")]
#[history]
struct CardTriggers {
    id: i64,
    list_id: i64,
    position: i32,
    edits: i32,
    updated_at: sea_orm::prelude::DateTimeWithTimeZone,
}

/// The name and the text of each.
fn files(folder: &Path) -> Vec<(String, String)> {
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    let mut files = Vec::from_iter(entries.map(|it| {
        (
            it.file_name().into_string().unwrap(),
            fs::read_to_string(it.path()).unwrap(),
        )
    }));
    files.sort();
    files
}

#[tokio::test]
async fn entities_that_are_generated_anew_need_no_migration() {
    let (db, triggers) = (
        Db::new("SELECT").await,
        TriggerSet::new().entity(cards::Entity),
    );
    let mut project = Project::new();
    project.by_hand(SCHEMA, "DROP TABLE cards, lists");
    project.generate(&triggers).unwrap().unwrap();
    project.migrator().up(&*db, None).await.unwrap();

    let folder = tempfile::TempDir::new().unwrap();
    let line = "generate entity --ignore-tables seaql_migrations,cards_history --output-dir";
    let arguments = Vec::from_iter(line.split(' ').chain(folder.path().to_str()));
    run(env!("CARGO_BIN_EXE_sea-orm-cli"), Some(&db), &arguments).expect(0);

    // So this program is the one that the new files would make.
    let compiled = Path::new(env!("CARGO_MANIFEST_DIR")).join("live/remote/entities");
    assert_eq!(files(folder.path()), files(&compiled));
    check_generated(project.dir.path(), &triggers).unwrap();
    db.assert_current(&triggers).await;
}

#[tokio::test]
async fn the_entity_has_the_helpers_and_a_history_of_all_its_columns() {
    let db = Db::with(SCHEMA, cards::Entity).await;
    db.run(r#"INSERT INTO lists DEFAULT VALUES; INSERT INTO cards (list_id, "Title") VALUES (1, 'a'), (1, 'b')"#).await;
    let new = cards::ActiveModel {
        list_id: Set(1),
        title: Set("c".into()),
        ..Default::default()
    };
    let card = new.insert_at(&*db, 1).await.unwrap();
    let card = card.move_down(&*db).await.unwrap();
    assert_eq!((card.position, card.edits), (2, 1));

    db.run(r#"UPDATE cards SET "Title" = 'new' WHERE id = 3"#)
        .await;
    let first = cards::Entity::history_of(3)
        .one(&*db)
        .await
        .unwrap()
        .unwrap();
    cards::Entity::revert(&*db, &first).await.unwrap();
    let listed = cards::Entity::list(1).all(&*db).await.unwrap();
    assert_eq!(
        Vec::from_iter(listed.iter().map(|it| &*it.title)),
        ["c", "a", "b"]
    );

    // As if the versions were older than the columns that the struct leaves out.
    db.run(r#"UPDATE cards_history SET ("Title", mood, moods, due) = (NULL, NULL, NULL, NULL)"#)
        .await;
    let past = cards::Entity::as_of(std::time::SystemTime::now())
        .one(&*db)
        .await
        .unwrap()
        .unwrap();
    assert_eq!(
        (&*past.title, past.mood, past.moods, &*past.due.to_string()),
        ("", Mood::Calm, vec![], "1970-01-01")
    );
    assert_eq!(cards::Entity::find().all(&*db).await.unwrap().len(), 3);
}
