//! A migration crate in a temporary folder, whose migrations run without being compiled.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use orm_triggers::cli::{GenerateError, generate, generate_sql};
use orm_triggers::frozen::{self, Resuming};
use orm_triggers::prelude::*;
use sea_orm_migration::MigratorTraitSelf;
use sea_orm_migration::prelude::*;
use tempfile::TempDir;

pub const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures");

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

/// What a generated migration holds.
#[derive(Clone, Copy, Debug)]
pub enum Form {
    Declared,
    Sql,
}

pub const FORMS: [Form; 2] = [Form::Declared, Form::Sql];

impl Form {
    pub fn generate(
        self,
        dir: &Path,
        name: &str,
        triggers: &TriggerSet,
    ) -> Result<Option<PathBuf>, GenerateError> {
        match self {
            Self::Declared => generate(dir, name, triggers),
            Self::Sql => generate_sql(dir, name, triggers),
        }
    }
}

pub struct Project {
    pub dir: TempDir,
    /// For the migrations that are generated from now on.
    pub form: Form,
    steps: Vec<Step>,
}

#[derive(Clone)]
enum Kind {
    Sql,
    /// SQL that needs the triggers on `card.list` gone first.
    AfterDroppingTriggers,
    Generated {
        format: u32,
        /// The files that it includes.
        earlier: Vec<String>,
    },
    Compiled(Arc<dyn MigrationTrait>),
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
            form: Form::Declared,
            steps: Vec::new(),
        }
    }

    /// Starts with the `card` table and its triggers.
    pub fn with_cards() -> Self {
        Self::with_cards_in(Form::Declared)
    }

    pub fn with_cards_in(form: Form) -> Self {
        let mut project = Self {
            form,
            ..Self::new()
        };
        project.by_hand(crate::support::CARD, "DROP TABLE card");
        project
            .generate(&set(crate::support::card::Entity))
            .unwrap();
        project
    }

    /// The kanban example as it was released with format 1. Its migrations are compiled.
    pub fn released_kanban() -> Self {
        let mut project = Self::new();
        copy_files(
            &Path::new(FIXTURES).join("format_1/kanban"),
            project.dir.path(),
        );
        for migration in super::format_1::Migrator.migrations() {
            let name = migration.name().to_owned();
            project.push(name, Kind::Compiled(migration.into()), "", "");
        }
        project
    }

    /// Creates the tables, and goes on with the generated migrations in a folder of the fixtures.
    pub fn from_fixture(tables: &str, folder: &str) -> Self {
        let mut project = Self::new();
        project.by_hand(tables, "SELECT");
        project.add_fixture(folder);
        project
    }

    pub fn add_fixture(&mut self, folder: &str) {
        for path in copy_files(&Path::new(FIXTURES).join(folder), self.dir.path()) {
            let migrator = self.dir.path().join("lib.rs");
            let source = fs::read_to_string(&migrator).unwrap();
            let (list, end) = source.rsplit_once(']').unwrap();
            let list = list.trim_end().trim_end_matches(',');
            let entry = format!("Box::new({}::Migration)", module(&path));
            fs::write(migrator, format!("{list}, {entry}]{end}")).unwrap();
            self.load(&path);
        }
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
        let path = self.form.generate(self.dir.path(), "triggers", triggers)?;
        if let Some(path) = &path {
            self.load(path);
        }
        Ok(path)
    }

    /// Takes a generated file as its compiler would.
    pub fn load(&mut self, path: &Path) {
        let source = fs::read_to_string(path).unwrap();
        let after = |start| source.split_once(start).unwrap().1;
        let constant = |start| {
            let (hashes, rest) = after(start).split_once('"').unwrap();
            rest.split_once(&format!("\"{hashes}")).unwrap().0
        };
        let included = |rest: &str| {
            fs::read_to_string(path.with_file_name(rest.split_once('"').unwrap().0)).unwrap()
        };
        let kind = Kind::Generated {
            format: after("FORMAT: u32 = ")[..1].parse().unwrap(),
            earlier: source
                .split("include_str!(\"")
                .skip(1)
                .map(included)
                .collect(),
        };
        let (up, down) = (constant("UP: &str = r"), constant("DOWN: &str = r"));
        self.push(module(path).to_owned(), kind, up, down);
    }

    pub fn migrator(&self) -> impl MigratorTraitSelf + use<> {
        Resuming(Steps(self.steps.clone()))
    }

    pub fn migrations(&self) -> Vec<Box<dyn MigrationTrait>> {
        self.migrator().migrations()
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

pub fn module(path: &Path) -> &str {
    path.file_stem().unwrap().to_str().unwrap()
}

/// Folders too. Returns the copies, in the order of their names.
pub fn copy_files(from: &Path, to: &Path) -> Vec<PathBuf> {
    fs::create_dir_all(to).unwrap();
    let copy = |entry: fs::DirEntry| {
        let copy = to.join(entry.file_name());
        match entry.path().is_dir() {
            true => drop(copy_files(&entry.path(), &copy)),
            false => drop(fs::copy(entry.path(), &copy).unwrap()),
        }
        copy
    };
    let entries = fs::read_dir(from).unwrap().map(Result::unwrap);
    let mut copies: Vec<_> = entries.map(copy).collect();
    copies.sort();
    copies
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
        match &self.kind {
            Kind::Generated { format, .. } => return frozen::up(manager, *format, &self.up).await,
            Kind::Compiled(migration) => return migration.up(manager).await,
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
        match &self.kind {
            Kind::Generated { format, earlier } => {
                let earlier = Vec::from_iter(earlier.iter().map(String::as_str));
                frozen::restore(manager, *format, &self.down, &self.name, &earlier).await
            }
            Kind::Compiled(migration) => migration.down(manager).await,
            _ => manager
                .get_connection()
                .execute_unprepared(&self.down)
                .await
                .map(drop),
        }
    }
}
