//! Compares the entities with the generated migrations on disk, and writes the difference.

use std::path::{Path, PathBuf};

use super::migration_file;
use super::project::Project;
use crate::TriggerSet;
use crate::commands::generate::{GenerateError, crate_dir, file_name, require_none, scripts};
use crate::error::error;
use crate::set::Wanted;

/// What `triggers generate NAME` does. Returns the new file, or `None` if nothing has changed.
///
/// `dir` is the migration crate, or the folder that holds the migrations.
pub fn generate(
    dir: impl AsRef<Path>,
    name: &str,
    triggers: &TriggerSet,
) -> Result<Option<PathBuf>, GenerateError> {
    let name = file_name(name)?;
    let project = Project::read(dir.as_ref())?;
    let Some((up, down)) = scripts(&project.frozen, &wanted(triggers)?) else {
        return Ok(None);
    };
    let name = format!("{}{name}", project.next_timestamp());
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

/// What `triggers generate --check` does: fails if a migration is missing. Needs no database.
///
/// ```no_run
/// # fn triggers() -> orm_triggers::TriggerSet { orm_triggers::TriggerSet::new() }
/// orm_triggers::cli::check_generated(env!("CARGO_MANIFEST_DIR"), &triggers()).unwrap();
/// ```
pub fn check_generated(dir: impl AsRef<Path>, triggers: &TriggerSet) -> Result<(), GenerateError> {
    require_none(&Project::read(dir.as_ref())?.frozen, &wanted(triggers)?)
}

fn wanted(triggers: &TriggerSet) -> Result<Vec<Wanted>, GenerateError> {
    (triggers.wanted()).map_err(|(kind, detail)| GenerateError::Entities(error(kind, detail)))
}
