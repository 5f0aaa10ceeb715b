//! Generated migrations through the life of a schema.

use orm_triggers::frozen;
use orm_triggers::prelude::*;
use sea_orm_migration::{MigratorTraitSelf, SchemaManager};

use super::project::{FORMS, Form, Project, set};
use crate::support::*;

entity! {
    #[sea_orm(table_name = "ticket")]
    #[positioned(group = "list")]
    renamed_table {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: String,
        pub list: Option<String>,
        pub position: Option<i32>,
    }
}

entity! {
    #[sea_orm(table_name = "card")]
    #[positioned(group = "lane", column = "rank")]
    renamed_columns {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: String,
        pub lane: Option<String>,
        pub rank: Option<i32>,
    }
}

const FOREIGN: &str =
    "CREATE FUNCTION card_position() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END'";

/// Applies `change` and the migration generated after it to a board. Then the triggers must be
/// current, a replay must give the same catalog, and a rollback the earlier one.
async fn assert_survives(change: impl Fn(&mut Project), triggers: TriggerSet) {
    for first in FORMS {
        for second in FORMS {
            assert_survives_in([first, second], &change, &triggers).await;
        }
    }
}

async fn assert_survives_in(
    forms: [Form; 2],
    change: impl Fn(&mut Project),
    triggers: &TriggerSet,
) {
    println!("{forms:?}");
    let (db, replay) = (Db::new(FOREIGN).await, Db::new(FOREIGN).await);
    let empty = db.catalog().await;
    let mut project = Project::with_cards_in(forms[0]);
    project.migrator().up(&*db, None).await.unwrap();
    db.restart().await;
    let before = db.catalog().await;

    change(&mut project);
    project.form = forms[1];
    project.generate(triggers).unwrap().unwrap();
    let migrator = project.migrator();
    let added = migrator.migrations().len() as u32 - 2;
    for _ in 0..2 {
        migrator.up(&*db, None).await.unwrap();
        db.assert_current(triggers).await;
        migrator.refresh(&*replay).await.unwrap();
        assert_eq!(db.catalog().await, replay.catalog().await);
        migrator.fresh(&*replay).await.unwrap();
        assert_eq!(db.catalog().await, replay.catalog().await);

        for _ in 0..added {
            migrator.down(&*db, Some(1)).await.unwrap();
        }
        assert_eq!(db.catalog().await, before);
        db.restart().await;
        assert_eq!(db.lists().await, START);
    }
    for _ in 0..2 {
        migrator.reset(&*replay).await.unwrap();
        assert_eq!(replay.catalog().await, empty);
    }
}

#[tokio::test]
async fn an_attribute_is_changed() {
    assert_survives(|_| {}, set(stacked::Entity)).await;
}

#[tokio::test]
async fn an_attribute_is_removed() {
    assert_survives(|_| {}, set(unordered::Entity)).await;
}

#[tokio::test]
async fn an_entity_is_removed() {
    assert_survives(|_| {}, TriggerSet::new()).await;
}

#[tokio::test]
async fn an_entity_is_added() {
    let create = |project: &mut Project| {
        project.by_hand(&CARD.replace("card", "ticket"), "DROP TABLE ticket")
    };
    assert_survives(create, set(card::Entity).entity(renamed_table::Entity)).await;
}

#[tokio::test]
async fn a_table_is_renamed() {
    let rename = |project: &mut Project| {
        project.by_hand(
            "ALTER TABLE card RENAME TO ticket",
            "ALTER TABLE ticket RENAME TO card",
        );
        project.by_hand("SELECT 'a migration in between'", "SELECT");
    };
    assert_survives(rename, set(renamed_table::Entity)).await;
}

#[tokio::test]
async fn a_rename_whose_old_name_is_taken_at_once_is_refused() {
    let db = Db::new("SELECT").await;
    let mut project = Project::with_cards();
    project.by_hand(
        &format!("ALTER TABLE card RENAME TO ticket; {CARD}"),
        "SELECT",
    );
    project.generate(&set(renamed_table::Entity)).unwrap();
    let error = project.migrator().up(&*db, None).await.unwrap_err();
    assert!(
        error.to_string().contains("another table took its name"),
        "{error}"
    );
}

#[tokio::test]
async fn columns_are_renamed() {
    let rename = |project: &mut Project| {
        project.by_hand(
            "ALTER TABLE card RENAME list TO lane; ALTER TABLE card RENAME position TO rank",
            "ALTER TABLE card RENAME lane TO list; ALTER TABLE card RENAME rank TO position",
        );
    };
    assert_survives(rename, set(renamed_columns::Entity)).await;
}

#[tokio::test]
async fn a_column_is_dropped() {
    let drop = |project: &mut Project| {
        project.by_hand_without_triggers(
            "ALTER TABLE card DROP list",
            "ALTER TABLE card ADD list text",
        );
    };
    assert_survives(drop, set(ungrouped::Entity)).await;
}

#[tokio::test]
async fn a_table_is_dropped() {
    assert_survives(
        |project| project.by_hand("DROP TABLE card", CARD),
        TriggerSet::new(),
    )
    .await;
}

#[tokio::test]
async fn tenants_in_one_database_stay_independent() {
    for form in FORMS {
        assert_tenants_are_independent(form).await;
    }
}

async fn assert_tenants_are_independent(form: Form) {
    let db = Db::new(r#"CREATE SCHEMA "Tenant A"; CREATE SCHEMA b"#).await;
    let mut project = Project::with_cards_in(form);
    project.by_hand("DROP TABLE card", CARD);
    project.generate(&TriggerSet::new()).unwrap();
    let migrator = project.migrator();
    for tenant in ["b", r#""Tenant A""#] {
        db.run(&format!("SET search_path = {tenant}")).await;
        migrator.up(&*db, Some(2)).await.unwrap();
        db.restart().await;
    }

    // With its own table gone, the first tenant must not reach for the next one on the path.
    db.run(r#"SET search_path = "Tenant A", b"#).await;
    migrator.up(&*db, None).await.unwrap();
    db.run("SET search_path = b; DELETE FROM card WHERE id = 'a'")
        .await;
    assert_eq!(db.lists().await, "A: b c d | B: x y");
    migrator.reset(&*db).await.unwrap();
    assert_eq!(db.our_objects().await, [""; 0]);
}

#[tokio::test]
async fn a_failed_migration_leaves_the_database_as_it_was() {
    let db = Db::new("SELECT").await;
    let mut project = Project::with_cards();
    project.migrator().up(&*db, None).await.unwrap();
    db.restart().await;
    let before = db.catalog().await;

    project
        .generate(&set(stacked::Entity).entity(renamed_table::Entity))
        .unwrap();
    let error = project.migrator().up(&*db, None).await.unwrap_err();
    assert_eq!(error.trigger_error(), Some(TriggerError::MissingTable));
    assert_eq!(db.catalog().await, before);
    assert_eq!(db.lists().await, START);
}

#[tokio::test]
async fn a_killed_migration_leaves_the_database_as_it_was() {
    let db = Db::new("SELECT").await;
    let mut project = Project::with_cards();
    project.by_hand(&CARD.replace("card", "ticket"), "DROP TABLE ticket");
    project.migrator().up(&*db, None).await.unwrap();
    let before = db.catalog().await;

    // It replaces the triggers of `card`, and is killed while it waits for `ticket`.
    project
        .generate(&set(stacked::Entity).entity(renamed_table::Entity))
        .unwrap();
    let (victim, migrator) = (db.another_session().await, project.migrator());
    let pid = victim.text("SELECT pg_backend_pid()").await;
    db.run("BEGIN; LOCK TABLE ticket").await;
    let (result, ()) = tokio::join!(migrator.up(&victim, None), async {
        db.until_someone_waits().await;
        db.run(&format!(
            "SELECT pg_terminate_backend({pid}, 10000); COMMIT"
        ))
        .await;
    });
    result.unwrap_err();
    assert_eq!(db.catalog().await, before);
    migrator.up(&*db, None).await.unwrap();
}

#[tokio::test]
async fn adoption_sees_every_row_whatever_the_default_isolation() {
    let db = Db::new("SET default_transaction_isolation = 'repeatable read'").await;
    let migrator = Project::with_cards().migrator();
    migrator.up(&*db, Some(1)).await.unwrap();
    let writer = db.another_session().await;
    writer
        .run("BEGIN; INSERT INTO card VALUES ('a', 'A', 7)")
        .await;
    let (result, ()) = tokio::join!(migrator.up(&*db, None), async {
        db.until_someone_waits().await;
        writer.run("COMMIT").await;
    });
    result.unwrap();
    assert_eq!(db.lists().await, "A: a");
    migrator.reset(&*db).await.unwrap();
}

#[tokio::test]
async fn a_migration_of_a_newer_format_is_refused() {
    let db = Db::new("SELECT").await;
    let error = frozen::up(&SchemaManager::new(&*db), 3, "anything")
        .await
        .unwrap_err();
    assert_eq!(error.trigger_error(), Some(TriggerError::UnknownFormat));
    assert!(error.to_string().contains("upgrade orm-triggers"));
}
