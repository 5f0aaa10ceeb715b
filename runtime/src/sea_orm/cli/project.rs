//! Reads and writes the files of a migration crate.

use std::path::{Path, PathBuf};
use std::{fs, io};

use chrono::NaiveDateTime;
use orm_triggers_sql::Difference;

use super::migration_file;
use super::migrator_file::MigratorFile;
use crate::TriggerError;
use crate::commands::generate::{
    Form, GenerateError, Generated, Project, at, next_time, problem, unreadable,
};
use crate::sea_orm::error::error;
use crate::sea_orm::migration::source::Source;

const TIMESTAMP: &str = "m%Y%m%d_%H%M%S_";

/// A migration crate as it is on disk, which may be ahead of the running program.
pub(super) struct MigrationCrate {
    dir: PathBuf,
    migrator_path: PathBuf,
    migrator: MigratorFile,
}

impl Project for MigrationCrate {
    const DONE: &str = "Wrote and registered";

    fn read(dir: &Path) -> Result<(Self, Vec<Generated>), GenerateError> {
        // Where the entities are in the application, it is the application that Cargo runs.
        let nested = dir.join("migration");
        let project = match Self::open(dir) {
            Err(_) if nested.is_dir() => Self::open(&nested),
            own => own,
        }?;
        let Self { dir, migrator, .. } = &project;

        let mut generated = Vec::new();
        for entry in fs::read_dir(dir).map_err(at(dir))? {
            let path = entry.map_err(at(dir))?.path();
            let file = path.file_name().and_then(|name| name.to_str());
            let Some(name) = file.and_then(|name| name.strip_suffix(".rs")) else {
                continue;
            };
            let source = fs::read_to_string(&path).map_err(at(&path))?;
            if let Some(source) = Source::parse(&source).map_err(unreadable(&path))? {
                let migration = source.into_migration().map_err(unreadable(&path))?;
                let place = migrator.place_of(name).ok_or_else(|| {
                    problem(
                        &path,
                        "it is not in the migrator's list; register it, or delete it",
                    )
                })?;
                let (name, path) = (name.to_owned(), path.clone());
                generated.push((
                    place,
                    Generated {
                        path,
                        name,
                        migration,
                    },
                ));
            }
        }
        generated.sort_by_key(|(place, ..)| *place);
        Ok((project, generated.into_iter().map(|(_, it)| it).collect()))
    }

    /// It registers the migration too.
    fn add(
        &self,
        name: &str,
        difference: &Difference,
        form: Form,
    ) -> Result<PathBuf, GenerateError> {
        let name = &format!("{}{name}", self.next_timestamp());
        let source = migration_file::render(name, difference, form);
        let path = self.dir.join(format!("{name}.rs"));
        fs::write(&path, source).map_err(at(&path))?;
        if let Err(error) = replace(&self.migrator_path, &self.migrator.with_migration(name)) {
            let _ = fs::remove_file(&path);
            return Err(at(&self.migrator_path)(error));
        }
        let_git_merge(&self.migrator_path).map_err(at(&self.dir))?;
        Ok(path)
    }

    fn refusal(kind: TriggerError, detail: String) -> GenerateError {
        GenerateError::Entities(error(kind, detail))
    }
}

impl MigrationCrate {
    fn open(dir: &Path) -> Result<Self, GenerateError> {
        let dir = Some(dir.join("src"))
            .filter(|src| src.is_dir())
            .unwrap_or_else(|| dir.to_owned());
        let migrator_path = ["lib.rs", "mod.rs", "main.rs"].map(|file| dir.join(file));
        let migrator_path = migrator_path
            .into_iter()
            .find(|path| path.is_file())
            .ok_or_else(|| {
                problem(
                    &dir,
                    "it has no lib.rs or mod.rs; name the migration crate with --migration-dir",
                )
            })?;
        let source = fs::read_to_string(&migrator_path).map_err(at(&migrator_path))?;
        let migrator = MigratorFile::parse(source).map_err(|text| problem(&migrator_path, text))?;
        Ok(Self {
            dir,
            migrator_path,
            migrator,
        })
    }

    /// `sea-orm-cli` rebuilds the list in name order.
    fn next_timestamp(&self) -> String {
        let time = |name| NaiveDateTime::parse_and_remainder(name, TIMESTAMP).ok();
        let taken = self.migrator.names().filter_map(time);
        next_time(taken.map(|(time, _)| time))
            .format(TIMESTAMP)
            .to_string()
    }
}

/// Two branches add their lines at the same places in the migrator, and both are wanted.
fn let_git_merge(migrator: &Path) -> io::Result<()> {
    let attributes = migrator.with_file_name(".gitattributes");
    let in_git = migrator
        .canonicalize()?
        .ancestors()
        .any(|dir| dir.join(".git").exists());
    match migrator.file_name() {
        Some(name) if in_git && !attributes.exists() => {
            let reason = "# Branches that each register a migration both keep their lines.";
            fs::write(
                attributes,
                format!("{reason}\n/{} merge=union\n", name.display()),
            )
        }
        _ => Ok(()),
    }
}

/// Never leaves the file half written.
fn replace(path: &Path, text: &str) -> io::Result<()> {
    let path = path.canonicalize()?;
    let draft = path.with_extension("rs.new");
    fs::write(&draft, text)?;
    fs::set_permissions(&draft, fs::metadata(&path)?.permissions())?;
    fs::rename(draft, path)
}
