//! Compares the entities with the generated migrations on disk, and writes the difference.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use chrono::{NaiveDateTime, TimeDelta, Utc};
use orm_triggers_sql::{Action, Conflict, History, Script, Unit};
use sea_orm::DbErr;

use super::migration_file;
use super::migrator_file::MigratorFile;
use crate::TriggerSet;
use crate::migration::Wanted;

const TIMESTAMP: &str = "m%Y%m%d_%H%M%S_";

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
    /// The entities contradict each other.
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
    let path = project.dir.join(format!("{name}.rs"));
    fs::write(&path, migration_file::render(&name, &up, &down)).map_err(at(&path))?;
    if let Err(error) = replace(
        &project.migrator_path,
        &project.migrator.with_migration(&name),
    ) {
        let _ = fs::remove_file(&path);
        return Err(at(&project.migrator_path)(error));
    }
    let_git_merge(&project.migrator_path).map_err(at(&project.dir))?;
    Ok(Some(path))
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
                (None, _) => format!("{} is no longer on any entity", step.unit),
            }
        })
        .collect();
    match changes.is_empty() {
        true => Ok(()),
        false => Err(GenerateError::Missing(changes)),
    }
}

/// A migration crate as it is on disk, which may be ahead of the running program.
struct Project {
    dir: PathBuf,
    migrator_path: PathBuf,
    migrator: MigratorFile,
    /// What its generated migrations leave installed.
    frozen: Vec<Unit>,
}

impl Project {
    fn read(dir: &Path) -> Result<Self, GenerateError> {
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

        let mut generated = Vec::new();
        for entry in fs::read_dir(&dir).map_err(at(&dir))? {
            let path = entry.map_err(at(&dir))?.path();
            let file = path.file_name().and_then(|name| name.to_str());
            let Some(name) = file.and_then(|name| name.strip_suffix(".rs")) else {
                continue;
            };
            let source = fs::read_to_string(&path).map_err(at(&path))?;
            if let Some(up) = migration_file::parse(&source).map_err(|text| problem(&path, text))? {
                let place = migrator.place_of(name).ok_or_else(|| {
                    problem(
                        &path,
                        "it is not in the migrator's list; register it, or delete it",
                    )
                })?;
                generated.push((place, name.to_owned(), up));
            }
        }
        generated.sort_by_key(|(place, ..)| *place);

        let mut history = History::default();
        for (_, name, up) in generated {
            history
                .apply(&name, up)
                .map_err(|conflict| explain(conflict, &dir, &name))?;
        }
        Ok(Self {
            dir,
            migrator_path,
            migrator,
            frozen: history.into_units(),
        })
    }

    /// Now, or just after the latest migration: `sea-orm-cli` rebuilds the list in name order.
    fn next_timestamp(&self) -> String {
        let time = |name| NaiveDateTime::parse_and_remainder(name, TIMESTAMP).ok();
        let taken = self.migrator.names().filter_map(time);
        let after = taken.filter_map(|(time, _)| time.checked_add_signed(TimeDelta::seconds(1)));
        after
            .fold(Utc::now().naive_utc(), Ord::max)
            .format(TIMESTAMP)
            .to_string()
    }
}

fn units(wanted: &[Wanted]) -> Vec<Unit> {
    wanted.iter().map(|wanted| wanted.unit.clone()).collect()
}

fn explain(Conflict { unit, earlier }: Conflict, dir: &Path, later: &str) -> GenerateError {
    match earlier {
        Some(earlier) => GenerateError::Conflict {
            attribute: unit.to_string(),
            earlier,
            later: later.to_owned(),
        },
        None => problem(
            &dir.join(format!("{later}.rs")),
            format!(
                "it changes {unit}, which no migration before it installs; restore that migration"
            ),
        ),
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

fn problem(path: &Path, problem: impl ToString) -> GenerateError {
    GenerateError::File {
        path: path.to_owned(),
        problem: problem.to_string(),
    }
}

fn at(path: &Path) -> impl Fn(io::Error) -> GenerateError {
    move |error| problem(path, error)
}
