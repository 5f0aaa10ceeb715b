//! The `triggers` commands for a Diesel project. Diesel's own tool runs the migrations.

mod project;

use std::env;
use std::path::{Path, PathBuf};

use clap::Parser;
use diesel::PgConnection;
use diesel::connection::{Connection as _, SimpleConnection};
use orm_triggers_sql::identifier;

use self::project::Folder;
use super::adapter::Adapter;
use super::connection::{Blocking, block_on};
use crate::TriggerSet;
pub use crate::commands::generate::GenerateError;
use crate::commands::generate::{Form, Migrations};
use crate::commands::{self, Command, Outcome, Target};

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
    let written = Migrations::<Folder>::read(dir.as_ref())?.generate(name, triggers, Form::Sql)?;
    Ok(written.map(|it| it.path))
}

/// What `triggers generate NAME --without-triggers TABLE` does. Returns the new folder.
///
/// Both of its files have room for SQL of your own, under `-- YOUR CHANGE`. While that runs, no trigger
/// of this library uses the tables.
pub fn generate_without_triggers(
    dir: impl AsRef<Path>,
    name: &str,
    triggers: &TriggerSet,
    tables: &[&str],
) -> Result<PathBuf, GenerateError> {
    let migrations = Migrations::<Folder>::read(dir.as_ref())?;
    Ok(migrations.generate_around(name, triggers, tables)?.path)
}

/// What `triggers generate --check` does: fails if a migration is missing. Needs no database.
pub fn check_generated(dir: impl AsRef<Path>, triggers: &TriggerSet) -> Result<(), GenerateError> {
    Migrations::<Folder>::read(dir.as_ref())?.check(triggers)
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
    let (target, schema) = (&target, arguments.database_schema);
    let connected = |command| async move {
        let mut connection = PgConnection::establish(target.url()?)?;
        if let Some(schema) = &schema {
            connection.batch_execute(&format!("SET search_path = {}", identifier(schema)))?;
        }
        let mut adapter = Adapter::<_, Blocking>::new(&mut connection);
        commands::inspect(command, triggers, target, &mut adapter).await
    };
    let outcome = commands::execute::<Folder, _>(arguments.command, triggers, target, connected);
    block_on(outcome).ok_or("the command did not finish")?
}
