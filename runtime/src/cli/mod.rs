//! The command line of a migration crate: all of sea-orm-migration's commands, and `triggers`.
//!
//! | command | what it does |
//! |---|---|
//! | `triggers generate NAME` | Writes and registers a migration for what changed in the entities. |
//! | `triggers generate --check` | Exits 1 if there is such a change. |
//! | `triggers status [--json]` | Compares the database with the entities; exits 1 unless all is current. |
//! | `triggers check [TABLE]` | Verifies the data; exits 1 if any is at fault. |
//! | `triggers repair [TABLE]` | Mends it. |
//! | `triggers explain TABLE` | Prints every trigger on a table, in firing order. |
//! | `triggers sql` | Prints the install script. |

mod args;
mod commands;
mod generate;
mod migration_file;
mod migrator;
mod migrator_file;
mod progress;
mod project;

use std::io::{self, ErrorKind};
use std::process::exit;

use clap::{CommandFactory, FromArgMatches, Subcommand};
use sea_orm_migration::MigratorTraitSelf;
use sea_orm_migration::cli::{Cli, run_cli};

pub use self::generate::{GenerateError, check_generated, generate};
use crate::TriggerSet;
use crate::frozen::Resuming;

/// Replaces `sea_orm_migration::cli::run_cli`. Like that, it exits the process on failure.
pub async fn run(migrator: impl MigratorTraitSelf, triggers: TriggerSet) {
    dotenvy::dotenv().ok();
    let matches = args::Extra::augment_subcommands(Cli::command()).get_matches();
    let Ok(args::Extra::Triggers(command)) = args::Extra::from_arg_matches(&matches) else {
        let applies = matches!(
            matches.subcommand_name(),
            None | Some("up" | "fresh" | "refresh")
        );
        if applies && let Err(conflict) = generate::refuse_conflict() {
            eprintln!("error: {conflict}");
            exit(1);
        }
        return run_cli(migrator::Migrator(Resuming(migrator))).await;
    };

    let option = |name| matches.try_get_one::<String>(name).ok().flatten().cloned();
    let target = commands::Target {
        url: option("database_url"),
        schema: option("database_schema").unwrap_or_else(|| "public".to_owned()),
    };
    match commands::run(command, &triggers, &target).await {
        Ok(commands::Verdict::Good) => {}
        Ok(commands::Verdict::Bad) => exit(1),
        Err(error) => {
            let cause = error.downcast_ref::<io::Error>().map(io::Error::kind);
            if cause != Some(ErrorKind::BrokenPipe) {
                eprintln!(
                    "error: {}",
                    error.to_string().trim_start_matches("Custom Error: ")
                );
            }
            exit(1);
        }
    }
}
