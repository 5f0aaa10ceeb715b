//! Compares the entities with the generated migrations on disk, and writes the difference.

use std::path::{Path, PathBuf};

use super::project::MigrationCrate;
use crate::TriggerSet;
use crate::commands::generate::{Form, GenerateError, Migrations, crate_dir};

/// What `triggers generate NAME` does: writes a migration that holds what the attributes declare.
/// Returns the new file, or `None` if nothing has changed.
///
/// `dir` is the migration crate, the folder that holds the migrations, or an application that has
/// that crate in `migration/`.
pub fn generate(
    dir: impl AsRef<Path>,
    name: &str,
    triggers: &TriggerSet,
) -> Result<Option<PathBuf>, GenerateError> {
    let written = read(dir)?.generate(name, triggers, Form::Declared)?;
    Ok(written.map(|it| it.path))
}

/// What `triggers generate --sql NAME` does: like [`generate`], but the migration holds the SQL.
pub fn generate_sql(
    dir: impl AsRef<Path>,
    name: &str,
    triggers: &TriggerSet,
) -> Result<Option<PathBuf>, GenerateError> {
    let written = read(dir)?.generate(name, triggers, Form::Sql)?;
    Ok(written.map(|it| it.path))
}

/// Fails if the migrations of the crate that Cargo is running conflict. Deployed without its
/// source, a program has nothing to look at.
pub(crate) fn refuse_conflict() -> Result<(), GenerateError> {
    match crate_dir().map(read) {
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
    read(dir)?.check(triggers)
}

fn read(dir: impl AsRef<Path>) -> Result<Migrations<MigrationCrate>, GenerateError> {
    Migrations::read(dir.as_ref())
}
