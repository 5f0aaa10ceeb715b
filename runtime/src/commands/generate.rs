//! Compares a set with the generated migrations, in whichever form an ORM keeps those.

use std::path::{Path, PathBuf};
use std::{env, io};

use chrono::{NaiveDateTime, TimeDelta, Utc};
use orm_triggers_sql::{Action, Conflict, Replay, Script, Unit};

use crate::set::{Wanted, units};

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

/// A migration's name as it goes into that of its file.
pub(crate) fn file_name(name: &str) -> Result<String, GenerateError> {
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

/// What some migrations leave installed. Each comes with its file, its name and its `up`.
pub(crate) fn replay(
    migrations: impl IntoIterator<Item = (PathBuf, String, Script)>,
) -> Result<Vec<Unit>, GenerateError> {
    let mut replay = Replay::default();
    for (path, name, up) in migrations {
        (replay.apply(&name, up)).map_err(|conflict| explain(conflict, &path, &name))?;
    }
    Ok(replay.into_units())
}

/// `up` and `down`, unless nothing has changed.
pub(crate) fn scripts(frozen: &[Unit], wanted: &[Wanted]) -> Option<(Script, Script)> {
    let wanted = units(wanted);
    let up = Script::between(frozen, &wanted);
    (!up.steps.is_empty()).then(|| (up, Script::between(&wanted, frozen)))
}

/// Fails if anything has changed.
pub(crate) fn require_none(frozen: &[Unit], wanted: &[Wanted]) -> Result<(), GenerateError> {
    // Every change starts with a removal, which says whether there was an earlier version.
    let steps = Script::between(frozen, &units(wanted)).steps.into_iter();
    let changes: Vec<_> = (steps.filter(|step| step.action == Action::Remove))
        .map(|step| {
            match (
                wanted.iter().find(|it| it.unit.id == step.unit),
                step.digest,
            ) {
                (Some(it), Some(_)) => format!("{} has changed ({})", step.unit, it.entity),
                (Some(it), None) => format!("{} is new ({})", step.unit, it.entity),
                (None, _) if step.unit.table.is_database() => {
                    format!("{} is no longer in the set", step.unit)
                }
                (None, _) => format!("{} is no longer on any entity", step.unit),
            }
        })
        .collect();
    match changes.is_empty() {
        true => Ok(()),
        false => Err(GenerateError::Missing(changes)),
    }
}

/// The crate that Cargo is running.
pub(crate) fn crate_dir() -> Option<PathBuf> {
    env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from)
}

fn explain(Conflict { unit, earlier }: Conflict, path: &Path, later: &str) -> GenerateError {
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

pub(crate) fn at(path: &Path) -> impl Fn(io::Error) -> GenerateError {
    move |error| problem(path, error)
}
