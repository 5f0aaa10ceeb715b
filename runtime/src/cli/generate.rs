//! Compares the entities with the generated migrations on disk, and writes the difference.

use std::env;
use std::path::{Path, PathBuf};

use orm_triggers_sql::{Action, Script, Unit};
use sea_orm::DbErr;

use super::migration_file;
use super::project::Project;
use crate::TriggerSet;
use crate::migration::Wanted;

/// Why a migration could not be generated, or why [`check_generated`] failed.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum GenerateError {
    /// The entities have changed since the last generated migration. Holds a line for each change.
    #[error("a migration is missing:\n  {}\nhelp: run `triggers generate NAME`", .0.join("\n  "))]
    Missing(Vec<String>),
    /// Two migrations, probably from two branches, change the same attribute.
    #[error(
        "{earlier} and {later} both change {attribute}, and neither knows of the other\n\
         help: wherever {later} is applied, roll back until neither is; then delete it and its two \
         lines in the migrator, and run `triggers generate` again"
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
    #[error(transparent)]
    Entities(DbErr),
}

/// `unwrap` in a test should print the advice, not a data structure.
impl std::fmt::Debug for GenerateError {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        std::fmt::Display::fmt(self, f)
    }
}

/// What `triggers generate NAME` does. Returns the new file, or `None` if nothing has changed.
///
/// `dir` is the migration crate, or the folder that holds the migrations.
pub fn generate(
    dir: impl AsRef<Path>,
    name: &str,
    triggers: &TriggerSet,
) -> Result<Option<PathBuf>, GenerateError> {
    let words: Vec<_> = name
        .split([' ', '_'])
        .filter(|word| !word.is_empty())
        .collect();
    if words.is_empty() || !words.concat().chars().all(|c| c.is_ascii_alphanumeric()) {
        return Err(GenerateError::InvalidName(name.to_owned()));
    }
    let project = Project::read(dir.as_ref())?;
    let wanted = units(&triggers.wanted().map_err(GenerateError::Entities)?);
    let up = Script::between(&project.frozen, &wanted);
    if up.steps.is_empty() {
        return Ok(None);
    }
    let down = Script::between(&wanted, &project.frozen);

    let name = format!(
        "{}{}",
        project.next_timestamp(),
        words.join("_").to_ascii_lowercase()
    );
    project
        .add(&name, &migration_file::render(&name, &up, &down))
        .map(Some)
}

/// Fails if the migrations of the crate that Cargo is running conflict. Deployed without its
/// source, a program has nothing to look at.
pub(super) fn refuse_conflict() -> Result<(), GenerateError> {
    match crate_dir().map(|dir| Project::read(&dir)) {
        Some(Err(conflict @ GenerateError::Conflict { .. })) => Err(conflict),
        _ => Ok(()),
    }
}

/// The crate that Cargo is running.
pub(super) fn crate_dir() -> Option<PathBuf> {
    env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from)
}

/// What `triggers generate --check` does: fails if a migration is missing. Needs no database.
///
/// ```no_run
/// # fn triggers() -> orm_triggers::TriggerSet { orm_triggers::TriggerSet::new() }
/// orm_triggers::cli::check_generated(env!("CARGO_MANIFEST_DIR"), &triggers()).unwrap();
/// ```
pub fn check_generated(dir: impl AsRef<Path>, triggers: &TriggerSet) -> Result<(), GenerateError> {
    let frozen = Project::read(dir.as_ref())?.frozen;
    let wanted = triggers.wanted().map_err(GenerateError::Entities)?;
    // Every change starts with a removal, which says whether there was an earlier version.
    let steps = Script::between(&frozen, &units(&wanted)).steps.into_iter();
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

pub(super) fn units(wanted: &[Wanted]) -> Vec<Unit> {
    wanted.iter().map(|wanted| wanted.unit.clone()).collect()
}
