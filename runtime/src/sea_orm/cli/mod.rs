//! The command line of a migration crate: all of sea-orm-migration's commands, and `triggers`.
//! An application with a command line of its own gets `triggers` from [`run_if_asked`].
//!
//! | command | what it does |
//! |---|---|
//! | `triggers generate NAME` | Writes and registers a migration for what changed in the entities. |
//! | `triggers generate --sql NAME` | The same, with the SQL in place of the declarations. |
//! | `triggers generate --check` | Exits 1 if there is such a change. |
//! | `triggers status [--json] [--strict]` | Compares the database with the entities; exits 1 unless all is current, or with `--strict` on a warning. |
//! | `triggers check [TABLE]` | Verifies the data; exits 1 if any is at fault. |
//! | `triggers repair [TABLE]` | Mends it. |
//! | `triggers explain TABLE` | Prints every trigger on a table, in firing order. |
//! | `triggers sql [--migration NAME]` | Prints the install script, or what one migration runs. |

mod application;
mod generate;
mod migration_file;
mod migrator_file;
mod project;

use std::process::exit;

use clap::{CommandFactory, FromArgMatches, Subcommand};
use sea_orm::{ConnectOptions, Database};
use sea_orm_migration::MigratorTraitSelf;
use sea_orm_migration::cli::{Cli, run_cli};

pub use self::application::run_if_asked;
pub(crate) use self::generate::refuse_conflict;
pub use self::generate::{check_generated, generate, generate_sql};
use self::project::MigrationCrate;
use crate::TriggerSet;
pub use crate::commands::generate::GenerateError;
use crate::commands::{self, Command, Target};
use crate::frozen::Resuming;
use crate::sea_orm::connection::linked;
use crate::sea_orm::migration::migrator::Migrator;

// Added to sea-orm-migration's own commands.
#[derive(Subcommand)]
#[command(about = None, long_about = None)]
enum Extra {
    /// Generate migrations for the entities' triggers, and inspect the installed ones
    #[command(subcommand, display_order = 100)]
    Triggers(Command),
}

/// Replaces `sea_orm_migration::cli::run_cli`. Like that, it exits the process on failure.
pub async fn run(migrator: impl MigratorTraitSelf, triggers: TriggerSet) {
    dotenvy::dotenv().ok();
    let matches = Extra::augment_subcommands(Cli::command()).get_matches();
    let Ok(Extra::Triggers(command)) = Extra::from_arg_matches(&matches) else {
        let applies = matches!(
            matches.subcommand_name(),
            None | Some("up" | "fresh" | "refresh")
        );
        if applies && let Err(conflict) = refuse_conflict() {
            eprintln!("error: {conflict}");
            exit(1);
        }
        return run_cli(Migrator(Resuming(migrator))).await;
    };

    let option = |name| matches.try_get_one::<String>(name).ok().flatten().cloned();
    let target = Target {
        url: option("database_url"),
        schema: option("database_schema").unwrap_or_else(|| "public".to_owned()),
    };
    let (triggers, target) = (&triggers, &target);
    let connected = |command| async move {
        let mut options = ConnectOptions::new(target.url()?);
        options.set_schema_search_path(&target.schema);
        let db = Database::connect(options).await?;
        commands::inspect(command, triggers, target, &mut linked::<(), _>(&db)).await
    };
    let outcome = commands::execute::<MigrationCrate, _>(command, triggers, target, connected);
    commands::exit_on_failure(outcome.await);
}
