//! Compares a set with the generated migrations, in whichever form an ORM keeps those.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{env, io};

use chrono::{NaiveDateTime, TimeDelta, Utc};
use orm_triggers_sql::{
    Difference, Edit, EditKind, Migration, Replay, ReplayError, Script, ScriptError, UnitId,
};

use crate::set::Wanted;
use crate::{TriggerError, TriggerSet};

/// Why a migration could not be generated, or why `check_generated` failed.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum GenerateError {
    /// The entities have changed since the last generated migration. Holds a line for each change.
    #[error("a migration is missing:\n  {}\nhelp: run `triggers generate NAME`", .0.join("\n  "))]
    Missing(Vec<String>),
    /// Two migrations, probably from two branches, change the same attribute.
    #[error(
        "{earlier} and {later} both change {attribute}, and neither knows of the other\n\
         help: wherever {later} is applied, roll back until neither is; then delete it and any \
         lines for it in the migrator, and run `triggers generate` again"
    )]
    Conflict {
        /// The attribute and its table.
        attribute: String,
        /// The migration that comes first in the migrator.
        earlier: String,
        /// The other one.
        later: String,
    },
    /// The migration's name would not make a Rust module.
    #[error("`{0}` cannot name a migration; use ASCII letters, digits and underscores")]
    InvalidName(String),
    /// A file cannot be used as it is.
    #[error("{}: {problem}", .path.display())]
    File {
        /// The file or folder.
        path: PathBuf,
        /// What is wrong, and what to do.
        problem: String,
    },
    /// The entities contradict each other, or lack a relation that an attribute needs.
    #[cfg(feature = "cli")]
    #[error(transparent)]
    Entities(sea_orm::DbErr),
    /// The same for Diesel models.
    #[cfg(feature = "diesel-cli")]
    #[error(transparent)]
    Models(diesel::result::Error),
}

/// `unwrap` in a test should print the advice, not a data structure.
impl std::fmt::Debug for GenerateError {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        std::fmt::Display::fmt(self, f)
    }
}

/// What a migration holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    Declared,
    Sql,
}

/// Where and how one ORM keeps its migrations.
pub(crate) trait Project: Sized {
    /// Starts the report of a new migration.
    const DONE: &str;

    /// The folder to use unless one is given.
    fn default_dir() -> PathBuf {
        crate_dir().unwrap_or_else(|| ".".into())
    }

    /// With its generated migrations, in the order in which they run.
    fn read(dir: &Path) -> Result<(Self, Vec<Generated>), GenerateError>;

    /// Writes a migration that comes after all others.
    fn add(
        &self,
        name: &str,
        difference: &Difference,
        form: Form,
    ) -> Result<PathBuf, GenerateError>;

    /// The same with room for a change of the user's, during which `units` are not there.
    fn add_around(
        &self,
        name: &str,
        _difference: &Difference,
        _units: &BTreeSet<&UnitId>,
    ) -> Result<PathBuf, GenerateError> {
        let fix = "call `manager.without_triggers(table, change)` in a migration of your own";
        Err(problem(
            Path::new(name),
            format!("--without-triggers is for Diesel; {fix}"),
        ))
    }

    /// The error for entities that cannot be rendered.
    fn refusal(kind: TriggerError, detail: String) -> GenerateError;
}

/// A generated migration on disk.
pub(crate) struct Generated {
    pub path: PathBuf,
    pub name: String,
    pub migration: Migration,
}

/// One that is new.
pub(crate) struct Written {
    pub path: PathBuf,
    pub edits: Vec<Edit>,
}

/// A project, and what its generated migrations do.
pub(crate) struct Migrations<P> {
    project: P,
    replay: Replay,
    /// The name of each, and what it runs on the way up.
    pub scripts: Vec<(String, Script)>,
}

impl<P: Project> Migrations<P> {
    pub fn read(dir: &Path) -> Result<Self, GenerateError> {
        let (project, generated) = P::read(dir)?;
        let (mut replay, mut scripts) = (Replay::default(), Vec::new());
        for Generated {
            path,
            name,
            migration,
        } in generated
        {
            let script = replay.apply(&name, migration);
            let script = script.map_err(|cause| explain(cause, &path, &name))?;
            scripts.push((name, script));
        }
        Ok(Self {
            project,
            replay,
            scripts,
        })
    }

    /// Writes a migration, unless nothing has changed.
    pub fn generate(
        &self,
        name: &str,
        triggers: &TriggerSet,
        form: Form,
    ) -> Result<Option<Written>, GenerateError> {
        let name = file_name(name)?;
        let (_, difference) = self.compare(triggers)?;
        if difference.edits.is_empty() {
            return Ok(None);
        }
        let path = self.project.add(&name, &difference, form)?;
        let edits = difference.edits;
        Ok(Some(Written { path, edits }))
    }

    /// Writes a migration in whose middle these tables have no triggers, even if nothing has changed.
    pub fn generate_around(
        &self,
        name: &str,
        triggers: &TriggerSet,
        tables: &[impl AsRef<str>],
    ) -> Result<Written, GenerateError> {
        let name = file_name(name)?;
        let (_, difference) = self.compare(triggers)?;
        let mut units = BTreeSet::new();
        for table in tables.iter().map(AsRef::as_ref) {
            let naming = difference.naming(table);
            if naming.is_empty() {
                let fix = "check its SQL name, or change it in an ordinary migration";
                let detail = format!("no attribute uses a table `{table}`; {fix}");
                return Err(P::refusal(TriggerError::MissingTable, detail));
            }
            units.extend(naming);
        }
        let path = self.project.add_around(&name, &difference, &units)?;
        let edits = difference.edits.clone();
        Ok(Written { path, edits })
    }

    /// Fails if anything has changed.
    pub fn check(&self, triggers: &TriggerSet) -> Result<(), GenerateError> {
        let (wanted, difference) = self.compare(triggers)?;
        let line = |Edit { kind, unit }: &Edit| {
            let entity = wanted.iter().find(|it| it.unit.id == *unit);
            let entity = entity.map_or("", |it| it.spec.entity);
            match kind {
                EditKind::Install => format!("{unit} is new ({entity})"),
                EditKind::Change => format!("{unit} has changed ({entity})"),
                EditKind::Adapt => {
                    format!("{unit} depends on an attribute that changed ({entity})")
                }
                EditKind::Upgrade => format!("{unit} has new SQL in this release ({entity})"),
                EditKind::Replace => format!("{unit} has an earlier release's SQL ({entity})"),
                EditKind::Remove if unit.table.is_database() => {
                    format!("{unit} is no longer in the set")
                }
                EditKind::Remove => format!("{unit} is no longer on any entity"),
            }
        };
        match &difference.edits[..] {
            [] => Ok(()),
            edits => Err(GenerateError::Missing(edits.iter().map(line).collect())),
        }
    }

    fn compare<'a>(
        &self,
        triggers: &'a TriggerSet,
    ) -> Result<(Vec<Wanted<'a>>, Difference<'_>), GenerateError> {
        let wanted = (triggers.wanted()).map_err(|(kind, detail)| P::refusal(kind, detail))?;
        let difference = (self.replay).difference(wanted.iter().map(|it| (it.spec, &it.unit)));
        let undeclarable = |cause| {
            P::refusal(
                TriggerError::InvalidValue,
                format!("an attribute cannot go into a migration: {cause}"),
            )
        };
        Ok((wanted, difference.map_err(undeclarable)?))
    }
}

/// A migration's name as it goes into that of its file.
fn file_name(name: &str) -> Result<String, GenerateError> {
    let words: Vec<_> = name
        .split([' ', '_'])
        .filter(|word| !word.is_empty())
        .collect();
    if words.is_empty() || !words.concat().chars().all(|c| c.is_ascii_alphanumeric()) {
        return Err(GenerateError::InvalidName(name.to_owned()));
    }
    Ok(words.join("_").to_ascii_lowercase())
}

/// Now, or just after the latest migration: tools order them by their names.
pub(crate) fn next_time(taken: impl Iterator<Item = NaiveDateTime>) -> NaiveDateTime {
    let after = taken.filter_map(|time| time.checked_add_signed(TimeDelta::seconds(1)));
    after.fold(Utc::now().naive_utc(), Ord::max)
}

/// The crate that Cargo is running.
pub(crate) fn crate_dir() -> Option<PathBuf> {
    env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from)
}

fn explain(cause: ReplayError, path: &Path, later: &str) -> GenerateError {
    let (unit, earlier) = match cause {
        ReplayError::Conflict { unit, earlier } => (unit, earlier),
        ReplayError::Unreadable(cause) => return unreadable(path)(cause),
    };
    match earlier {
        Some(earlier) => GenerateError::Conflict {
            attribute: unit.to_string(),
            earlier,
            later: later.to_owned(),
        },
        None => problem(
            path,
            format!(
                "it changes {unit}, which no migration before it installs; restore that migration"
            ),
        ),
    }
}

pub(crate) fn problem(path: &Path, problem: impl ToString) -> GenerateError {
    GenerateError::File {
        path: path.to_owned(),
        problem: problem.to_string(),
    }
}

pub(crate) fn unreadable(path: &Path) -> impl Fn(ScriptError) -> GenerateError {
    move |cause| problem(path, format!("{cause}; {}", cause.fix()))
}

pub(crate) fn at(path: &Path) -> impl Fn(io::Error) -> GenerateError {
    move |error| problem(path, error)
}
