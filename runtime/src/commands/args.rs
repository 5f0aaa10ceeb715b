//! The arguments of the `triggers` commands.

use std::path::PathBuf;

use clap::{Args, Subcommand};

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Write a migration for what changed in the entities (needs no database)
    Generate(Generate),
    #[command(flatten)]
    Inspect(Inspection),
    /// Print the install script, or what one migration runs (needs no database)
    Sql(Sql),
}

#[derive(Args)]
pub(crate) struct Generate {
    /// Name of the new migration
    #[arg(required_unless_present = "check", conflicts_with = "check")]
    pub name: Option<String>,
    /// Write nothing; exit 1 if a migration is missing
    #[arg(long)]
    check: bool,
    /// Write the SQL instead of what the attributes declare (Diesel's migrations always have it)
    #[arg(long)]
    pub sql: bool,
    /// For Diesel: leave room for a change of your own, such as a column's type, while this table has no triggers
    #[arg(long, value_name = "TABLE", conflicts_with = "check")]
    pub without_triggers: Vec<String>,
    #[command(flatten)]
    pub folder: Folder,
}

#[derive(Args)]
pub(crate) struct Sql {
    /// Leave out BEGIN and COMMIT, for a tool that has its own transaction
    #[arg(long)]
    pub no_transaction: bool,
    /// Print what this generated migration runs on the way up, instead of all triggers
    #[arg(long, value_name = "NAME")]
    pub migration: Option<String>,
    #[command(flatten)]
    pub folder: Folder,
}

#[derive(Args)]
pub(crate) struct Folder {
    /// The migration crate, or the folder with the migrations [default: the crate that Cargo
    /// is running or its `migration`, else the current folder]
    #[arg(short = 'd', long)]
    pub migration_dir: Option<PathBuf>,
}

/// The commands that need a database.
#[derive(Subcommand)]
pub(crate) enum Inspection {
    /// Compare the database's triggers with the entities; exit 1 unless all are current
    Status {
        /// Print JSON instead of a table
        #[arg(long)]
        json: bool,
        /// Also exit 1 if there is a warning
        #[arg(long)]
        strict: bool,
    },
    /// Verify the data without changing it; exit 1 if any is at fault
    Check(Selection),
    /// Mend the data that `check` finds at fault
    Repair(Selection),
    /// Print every trigger on a table, in the order in which they fire
    Explain {
        /// A table or view, with or without its schema
        table: String,
    },
}

#[derive(Args)]
pub(crate) struct Selection {
    /// Only this table
    pub table: Option<String>,
}
