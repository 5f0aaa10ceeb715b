//! A user's migration crate, compiled for real as its entity changes.

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::command_line::{Run, run};
use super::project::{FIXTURES, copy_files};
use crate::support::*;

const MAIN: &str = r#"use renamed::prelude::*;
use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
#[sea_orm(table_name = "card")]
#[positioned(OPTIONS)]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: String,
    pub FIELD: Option<String>,
    pub position: Option<i32>,
}

#[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}

#[tokio::main]
async fn main() {
    renamed::cli::run(story::Migrator, TriggerSet::new().entity(Entity)).await;
}
"#;

const LIB: &str = "pub use sea_orm_migration::prelude::*;

mod m20200101_000000_tables;

pub struct Migrator;

#[async_trait::async_trait]
impl MigratorTrait for Migrator {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        vec![Box::new(m20200101_000000_tables::Migration)]
    }
}
";

const BY_HAND: &str = r#"use sea_orm_migration::prelude::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let db = manager.get_connection();
        db.execute_unprepared(UP).await.map(drop)
    }

    async fn down(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let db = manager.get_connection();
        db.execute_unprepared(DOWN).await.map(drop)
    }
}
"#;

struct Crate(TempDir);

impl Crate {
    /// It depends on what this test does, with the same profile, to share the build.
    fn new(name: &str, library: &str) -> Self {
        let tests = Path::new(env!("CARGO_MANIFEST_DIR"));
        let project = Self(TempDir::new().unwrap());
        let workspace = fs::read_to_string(tests.join("../Cargo.toml")).unwrap();
        let manifest = format!(
            r#"[package]
            name = "{name}"
            edition = "2024"
            [workspace]
            [dependencies]
            {library} = {{ package = "orm-triggers", path = {:?} }}
            orm-triggers-tests = {{ path = {tests:?} }}
            scratch-postgres = {{ path = {:?} }}
            entity = {{ package = "kanban-entity", path = {:?} }}
            sea-orm = {{ version = "2", default-features = false }}
            sea-orm-migration = {{ version = "2", default-features = false }}
            tokio = "1"
            {}"#,
            tests.join("../runtime"),
            tests.join("server"),
            tests.join("../examples/kanban/entity"),
            &workspace[workspace.find("[profile").unwrap()..],
        );
        fs::create_dir(project.path("src")).unwrap();
        fs::write(project.path("Cargo.toml"), manifest).unwrap();
        fs::copy(tests.join("../Cargo.lock"), project.path("Cargo.lock")).unwrap();
        fs::write(project.path("src/lib.rs"), LIB).unwrap();
        project
    }

    fn path(&self, file: &str) -> PathBuf {
        self.0.path().join(file)
    }

    fn set_entity(&self, field: &str, options: &str) {
        fs::write(
            self.path("src/main.rs"),
            MAIN.replace("FIELD", field).replace("OPTIONS", options),
        )
        .unwrap();
    }

    fn write_by_hand(&self, file: &Path, up: &str, down: &str) {
        let sql = format!("\nconst UP: &str = \"{up}\";\nconst DOWN: &str = \"{down}\";\n");
        fs::write(file, format!("{BY_HAND}{sql}")).unwrap();
    }

    fn assert_formatted(&self) {
        let root = self.path("src/lib.rs");
        let arguments = ["--edition=2024", "--check", root.to_str().unwrap()];
        run("rustfmt", None, &arguments).expect(0);
    }

    /// `cargo run -- LINE`, from inside the crate.
    fn migrate<'a>(&self, db: impl Into<Option<&'a Db>>, line: &str) -> Run {
        let target = Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap();
        let script =
            format!(r#"cd "$0" && exec "$1" run --quiet --offline --target-dir "$2" -- {line}"#);
        let arguments = [
            "-c",
            &script,
            self.0.path().to_str().unwrap(),
            env!("CARGO"),
            target.to_str().unwrap(),
        ];
        run("sh", db.into(), &arguments)
    }
}

/// It calls this library `renamed`, and has a migration in each form.
#[tokio::test]
async fn migrations_replay_the_same_after_the_entity_has_changed() {
    let (db, replay) = (Db::new("SELECT").await, Db::new("SELECT").await);
    let project = Crate::new("story", "renamed");
    project.write_by_hand(
        &project.path("src/m20200101_000000_tables.rs"),
        CARD,
        "DROP TABLE card",
    );
    project.set_entity("list", r#"group = "list""#);
    project
        .migrate(None, "triggers generate --sql order_cards")
        .expect(0);
    project.migrate(&db, "up").expect(0);
    db.restart().await;
    let first = db.catalog().await;

    project.set_entity("lane", r#"group = "lane", start = 0"#);
    let missing = project
        .migrate(None, "triggers generate --check")
        .expect(1)
        .err;
    assert!(
        missing.contains("positioned(position) on card has changed (story::Entity)"),
        "{missing}"
    );
    assert!(
        project
            .migrate(&db, "triggers status")
            .expect(1)
            .out
            .contains("outdated")
    );

    // SeaORM's own `generate` rewrites the migrator, and must find our entries as it expects.
    let created = project.migrate(None, "generate rename_list").expect(0).out;
    let by_hand = project.path(created.split('`').nth(1).unwrap());
    project.write_by_hand(
        &by_hand,
        "ALTER TABLE card ALTER list TYPE varchar",
        "SELECT",
    );
    assert!(
        project
            .migrate(&db, "up")
            .expect(1)
            .err
            .contains("manager.without_triggers")
    );
    project.write_by_hand(
        &by_hand,
        "ALTER TABLE card RENAME list TO lane",
        "ALTER TABLE card RENAME lane TO list",
    );
    project
        .migrate(None, "triggers generate from_zero")
        .expect(0);
    assert!(
        project
            .migrate(None, "triggers generate again")
            .expect(0)
            .out
            .contains("No changes")
    );
    project.assert_formatted();

    for db in [&db, &replay] {
        project.migrate(db, "up").expect(0);
        project.migrate(db, "triggers status").expect(0);
    }
    assert_eq!(db.catalog().await, replay.catalog().await);
    assert_eq!(
        db.text("SELECT id || position FROM card ORDER BY id").await,
        "a0 b1 c2 d3 x0 y1"
    );

    assert!(
        project
            .migrate(&db, "down")
            .expect(0)
            .out
            .contains("stays uninstalled until")
    );
    project.migrate(&db, "down").expect(0);
    assert_eq!(db.catalog().await, first);
    assert_eq!(db.lists().await, START);
    project.migrate(&db, "reset").expect(0);
    assert_eq!(db.catalog().await, [""; 0]);
}

#[tokio::test]
async fn a_project_of_format_1_gets_a_short_migration_that_can_be_rolled_back() {
    let (db, project) = (
        Db::new("SELECT").await,
        Crate::new("released", "orm-triggers"),
    );
    copy_files(
        &Path::new(FIXTURES).join("format_1/kanban"),
        &project.path("src"),
    );
    let main = "#[tokio::main] async fn main() { orm_triggers::cli::run(released::Migrator, entity::triggers()).await }";
    fs::write(project.path("src/main.rs"), main).unwrap();
    project.migrate(&db, "up").expect(0);
    let released = db.catalog().await;

    let out = project
        .migrate(None, "triggers generate upgrade")
        .expect(0)
        .out;
    let file = out
        .lines()
        .next()
        .unwrap()
        .trim_start_matches("Wrote and registered ");
    assert!(fs::read_to_string(file).unwrap().lines().count() < 80);
    project.assert_formatted();
    project.migrate(&db, "up").expect(0);
    project.migrate(&db, "triggers status").expect(0);
    project.migrate(&db, "down").expect(0);
    assert_eq!(db.catalog().await, released);
}
