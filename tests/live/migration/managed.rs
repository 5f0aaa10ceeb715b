//! A migrator that a framework calls by its type, in an application that holds the migration crate.

use std::cell::RefCell;
use std::fs;

use orm_triggers::cli::{check_generated, generate};
use orm_triggers::frozen::Managed;
use sea_orm_migration::{MigrationTrait, MigratorTrait};
use tempfile::TempDir;

use super::life_cycle::renamed_table;
use super::project::{MIGRATOR, Project, set};
use crate::support::*;

thread_local! {
    /// A type has no fields, and each test has a thread to itself.
    static PROJECT: RefCell<Project> = RefCell::new(Project::with_cards());
}

struct Plain;

impl MigratorTrait for Plain {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        PROJECT.with_borrow(Project::migrations)
    }
}

#[tokio::test]
async fn a_rollback_across_a_rename_restores_the_triggers() {
    PROJECT.with_borrow_mut(|project| {
        project.by_hand(
            "ALTER TABLE card RENAME TO ticket",
            "ALTER TABLE ticket RENAME TO card",
        );
        project.generate(&set(renamed_table::Entity)).unwrap();
    });
    let db = Db::new("SELECT").await;
    Managed::<Plain>::up(&*db, None).await.unwrap();
    Managed::<Plain>::down(&*db, Some(2)).await.unwrap();
    db.assert_current(&set(card::Entity)).await;
}

#[tokio::test]
async fn fresh_clears_away_an_attribute_whose_table_is_created_again() {
    PROJECT.set(Project::new());
    PROJECT.with_borrow_mut(|project| project.by_hand(CARD, "DROP TABLE card"));
    let db = Db::with(CARD, card::Entity).await;
    Managed::<Plain>::fresh(&*db).await.unwrap();
    let ours = "SELECT count(*) FROM pg_proc WHERE proname ~ '^_ot1_'";
    assert_eq!(db.text(ours).await, "0");
}

#[test]
fn generate_finds_the_migration_crate_inside_an_application() {
    let application = TempDir::new().unwrap();
    let migrations = application.path().join("migration/src");
    fs::create_dir_all(&migrations).unwrap();
    fs::write(migrations.join("lib.rs"), MIGRATOR).unwrap();
    fs::create_dir(application.path().join("src")).unwrap();
    fs::write(application.path().join("src/lib.rs"), "pub mod app;").unwrap();

    let triggers = set(card::Entity);
    let written = generate(&application, "order_cards", &triggers).unwrap();
    assert_eq!(written.unwrap().parent(), Some(&*migrations));
    check_generated(&application, &triggers).unwrap();
}
