//! A migration crate in a temporary folder, whose migrations run without being compiled.

use std::fs;
use std::path::PathBuf;

use orm_triggers::cli::{GenerateError, generate};
use orm_triggers::frozen::{self, Resuming};
use orm_triggers::prelude::*;
use sea_orm_migration::MigratorTraitSelf;
use sea_orm_migration::prelude::*;
use tempfile::TempDir;

pub const MIGRATOR: &str = "mod m20200101_000000_tables;

impl MigratorTrait for Migrator {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        vec![Box::new(m20200101_000000_tables::Migration)]
    }
}
";

pub fn set(entity: impl Triggered) -> TriggerSet {
    TriggerSet::new().entity(entity)
}

pub struct Project {
    pub dir: TempDir,
    steps: Vec<Step>,
}

#[derive(Clone)]
enum Kind {
    Sql,
    Generated,
    /// SQL that needs the triggers on `card.list` gone first.
    AfterDroppingTriggers,
}

#[derive(Clone)]
struct Step {
    name: String,
    kind: Kind,
    up: String,
    down: String,
}

impl Project {
    pub fn new() -> Self {
        let dir = TempDir::new().unwrap();
        fs::write(dir.path().join("lib.rs"), MIGRATOR).unwrap();
        Self {
            dir,
            steps: Vec::new(),
        }
    }

    /// Starts with the `card` table and its triggers.
    pub fn with_cards() -> Self {
        let mut project = Self::new();
        project.by_hand(crate::support::CARD, "DROP TABLE card");
        project
            .generate(&set(crate::support::card::Entity))
            .unwrap();
        project
    }

    pub fn by_hand(&mut self, up: &str, down: &str) {
        self.push(format!("by_hand_{}", self.steps.len()), Kind::Sql, up, down);
    }

    pub fn by_hand_without_triggers(&mut self, up: &str, down: &str) {
        self.push(
            format!("by_hand_{}", self.steps.len()),
            Kind::AfterDroppingTriggers,
            up,
            down,
        );
    }

    pub fn generate(&mut self, triggers: &TriggerSet) -> Result<Option<PathBuf>, GenerateError> {
        let path = generate(self.dir.path(), "triggers", triggers)?;
        if let Some(path) = &path {
            let source = fs::read_to_string(path).unwrap();
            let mut scripts = source
                .split("r#\"")
                .skip(1)
                .map(|rest| rest.split("\"#").next().unwrap());
            let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
            self.push(
                name,
                Kind::Generated,
                scripts.next().unwrap(),
                scripts.next().unwrap(),
            );
        }
        Ok(path)
    }

    pub fn migrator(&self) -> impl MigratorTraitSelf + use<> {
        Resuming(Steps(self.steps.clone()))
    }

    fn push(&mut self, name: String, kind: Kind, up: &str, down: &str) {
        let (up, down) = (up.to_owned(), down.to_owned());
        self.steps.push(Step {
            name,
            kind,
            up,
            down,
        });
    }
}

struct Steps(Vec<Step>);

impl MigratorTraitSelf for Steps {
    fn migrations(&self) -> Vec<Box<dyn MigrationTrait>> {
        self.0
            .iter()
            .map(|step| Box::new(step.clone()) as _)
            .collect()
    }
}

impl MigrationName for Step {
    fn name(&self) -> &str {
        &self.name
    }
}

#[async_trait::async_trait]
impl MigrationTrait for Step {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        match self.kind {
            Kind::Generated => return frozen::up(manager, 1, &self.up).await,
            Kind::AfterDroppingTriggers => manager.drop_column_triggers("card", "list").await?,
            Kind::Sql => {}
        }
        manager
            .get_connection()
            .execute_unprepared(&self.up)
            .await
            .map(drop)
    }

    async fn down(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        match self.kind {
            Kind::Generated => frozen::down(manager, 1, &self.down, &self.name).await,
            _ => manager
                .get_connection()
                .execute_unprepared(&self.down)
                .await
                .map(drop),
        }
    }
}
