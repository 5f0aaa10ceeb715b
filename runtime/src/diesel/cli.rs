//! The `triggers` commands for a Diesel project. Diesel's own tool runs the migrations.

use std::path::{Path, PathBuf};
use std::{env, fs};

use chrono::NaiveDateTime;
use clap::Parser;
use diesel::PgConnection;
use diesel::connection::{Connection as _, SimpleConnection};
use orm_triggers_sql::{Direction, Script, Unit, identifier};

use super::connection::{Blocking, Link, block_on};
use super::error::error;
use crate::TriggerSet;
pub use crate::commands::generate::GenerateError;
use crate::commands::generate::{
    at, crate_dir, file_name, next_time, problem, replay, require_none, scripts,
};
use crate::commands::{self, Command, Outcome, Target};
use crate::set::Wanted;

const TIMESTAMP: &str = "%Y-%m-%d-%H%M%S";

/// Generate migrations for the models' triggers, and inspect the installed ones
#[derive(Parser)]
#[command(name = "triggers")]
struct Arguments {
    /// The database [default: DATABASE_URL, also from .env]
    #[arg(short = 'u', long, global = true)]
    database_url: Option<String>,
    /// The schema of the tables that name none [default: the search path, or public for `sql`]
    #[arg(short = 's', long, global = true)]
    database_schema: Option<String>,
    #[command(subcommand)]
    command: Command,
}

/// The `main` of a small binary. It exits the process on failure.
pub fn run(triggers: TriggerSet) {
    dotenvy::dotenv().ok();
    // The same words as in a SeaORM project will do.
    let words = env::args_os()
        .enumerate()
        .filter(|(place, word)| *place != 1 || word != "triggers");
    commands::exit_on_failure(execute(
        Arguments::parse_from(words.map(|(_, word)| word)),
        &triggers,
    ));
}

/// What `triggers generate NAME` does. Returns the new folder, or `None` if nothing has changed.
///
/// `dir` is the folder with the migrations, or the one that has that as `migrations`.
pub fn generate(
    dir: impl AsRef<Path>,
    name: &str,
    triggers: &TriggerSet,
) -> Result<Option<PathBuf>, GenerateError> {
    let (name, project) = (file_name(name)?, Project::read(dir.as_ref())?);
    let Some((up, down)) = scripts(&project.frozen, &wanted(triggers)?) else {
        return Ok(None);
    };
    let folder = project
        .dir
        .join(format!("{}_{name}", project.next_time.format(TIMESTAMP)));
    fs::create_dir(&folder).map_err(at(&folder))?;
    // Without `up.sql` the folder is no migration yet.
    let written = fs::write(
        folder.join("down.sql"),
        down.self_contained(Direction::Down),
    )
    .and_then(|()| fs::write(folder.join("up.sql"), up.self_contained(Direction::Up)));
    if written.is_err() {
        let _ = fs::remove_dir_all(&folder);
    }
    written.map_err(at(&folder))?;
    Ok(Some(folder))
}

/// What `triggers generate --check` does: fails if a migration is missing. Needs no database.
pub fn check_generated(dir: impl AsRef<Path>, triggers: &TriggerSet) -> Result<(), GenerateError> {
    require_none(&Project::read(dir.as_ref())?.frozen, &wanted(triggers)?)
}

fn execute(arguments: Arguments, triggers: &TriggerSet) -> Outcome {
    let target = Target {
        url: arguments
            .database_url
            .or_else(|| env::var("DATABASE_URL").ok()),
        schema: arguments
            .database_schema
            .clone()
            .unwrap_or("public".to_owned()),
    };
    match arguments.command {
        Command::Generate {
            name,
            migration_dir,
            ..
        } => {
            let dir =
                migration_dir.or_else(|| env::var_os("MIGRATION_DIRECTORY").map(PathBuf::from));
            let dir = dir.or_else(crate_dir).unwrap_or_else(|| ".".into());
            let written = match name {
                Some(name) => generate(dir, &name, triggers)?,
                None => check_generated(dir, triggers).map(|()| None)?,
            };
            commands::report_generated("Wrote", written)
        }
        Command::Sql { no_transaction } => commands::sql(triggers, &target, no_transaction),
        Command::Inspect(command) => {
            let mut connection = PgConnection::establish(target.url()?)?;
            if let Some(schema) = &arguments.database_schema {
                connection.batch_execute(&format!("SET search_path = {}", identifier(schema)))?;
            }
            let mut link = Link::<_, Blocking>::new(&mut connection);
            block_on(commands::inspect(command, triggers, &target, &mut link))
                .ok_or("the command did not finish")?
        }
    }
}

fn wanted(triggers: &TriggerSet) -> Result<Vec<Wanted>, GenerateError> {
    (triggers.wanted()).map_err(|(kind, detail)| GenerateError::Models(error(kind, detail)))
}

/// A folder of Diesel migrations.
struct Project {
    dir: PathBuf,
    /// What the generated ones leave installed.
    frozen: Vec<Unit>,
    next_time: NaiveDateTime,
}

impl Project {
    fn read(dir: &Path) -> Result<Self, GenerateError> {
        let nested = dir.join("migrations");
        let dir = if nested.is_dir() {
            nested
        } else {
            dir.to_owned()
        };
        if dir.join("Cargo.toml").exists() {
            return Err(problem(
                &dir,
                "it has no `migrations`; run `diesel setup`, or name the folder with --migration-dir",
            ));
        }
        let mut migrations = Vec::new();
        for entry in fs::read_dir(&dir).map_err(at(&dir))? {
            let name = entry
                .map_err(at(&dir))?
                .file_name()
                .to_string_lossy()
                .into_owned();
            if !name.starts_with('.') && dir.join(&name).join("up.sql").is_file() {
                // Diesel orders them by this.
                migrations.push((
                    name.split('_').next().unwrap_or_default().replace('-', ""),
                    name,
                ));
            }
        }
        migrations.sort();

        let mut generated = Vec::new();
        for (_, name) in &migrations {
            let path = dir.join(name).join("up.sql");
            let text = fs::read_to_string(&path).map_err(at(&path))?;
            if let Some(format) = Script::format_of(&text) {
                let up = Script::require_format(format).and_then(|()| Script::contained_in(&text));
                let up = up.map_err(|cause| problem(&path, format!("{cause}; {}", cause.fix())))?;
                generated.push((path, name.clone(), up));
            }
        }
        let time = |(version, _): &(String, _)| {
            NaiveDateTime::parse_from_str(version.get(..14)?, "%Y%m%d%H%M%S").ok()
        };
        Ok(Self {
            frozen: replay(generated)?,
            next_time: next_time(migrations.iter().filter_map(time)),
            dir,
        })
    }
}
