//! The `triggers` commands in a program whose command line belongs to a framework.

use std::env;
use std::fmt::Display;
use std::process::exit;

use clap::{Parser, Subcommand};
use sea_orm::{ConnectOptions, Database};

use super::project::MigrationCrate;
use crate::TriggerSet;
use crate::commands::{self, Command, Target};
use crate::sea_orm::connection::linked;

#[derive(Parser)]
struct Arguments {
    /// Database URL [default: the application's]
    #[arg(short = 'u', long, global = true)]
    database_url: Option<String>,
    /// Search path [default: the connection's, or public without one]
    #[arg(short = 's', long, global = true)]
    database_schema: Option<String>,
    #[command(subcommand)]
    command: Only,
}

#[derive(Subcommand)]
enum Only {
    /// Generate migrations for the entities' triggers, and inspect the installed ones
    #[command(subcommand)]
    Triggers(Command),
}

/// If the program's first argument is `triggers`, runs that command and exits the process.
/// Otherwise it does nothing. Call it at the start of `main`, before a framework such as Loco reads
/// the arguments.
///
/// `database_url` is awaited only by a command that needs a database and has no `--database-url`.
/// `DATABASE_URL` is not read, so that the commands and the application agree on the database.
///
/// ```no_run
/// # async fn load_config() -> std::io::Result<String> { Ok(String::new()) }
/// # async fn demo(triggers: orm_triggers::TriggerSet) {
/// orm_triggers::cli::run_if_asked(triggers, load_config()).await;
/// # }
/// ```
pub async fn run_if_asked<E: Display>(
    triggers: TriggerSet,
    database_url: impl Future<Output = Result<String, E>>,
) {
    if env::args_os().nth(1).is_none_or(|it| it != "triggers") {
        return;
    }
    let Arguments {
        database_url: url,
        database_schema: schema,
        command: Only::Triggers(command),
    } = Arguments::parse();
    let target = Target {
        url,
        schema: schema.as_deref().unwrap_or("public").to_owned(),
    };
    let (triggers, target) = (&triggers, &target);
    let connected = |command| async move {
        let mut options = ConnectOptions::new(match &target.url {
            Some(url) => url.clone(),
            None => database_url.await.map_err(|cause| cause.to_string())?,
        });
        // The application migrates on the search path of its URL or role.
        if let Some(schema) = schema {
            options.set_schema_search_path(schema);
        }
        let db = Database::connect(options).await?;
        commands::inspect(command, triggers, target, &mut linked::<(), _>(&db)).await
    };
    let outcome = commands::execute::<MigrationCrate, _>(command, triggers, target, connected);
    commands::exit_on_failure(outcome.await);
    exit(0);
}
