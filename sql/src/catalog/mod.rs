//! What is installed: the queries that read it, and its comparison with what is wanted.
//!
//! Each query returns one JSON text, however many tables there are.

mod explain;
mod locate;
mod mirror;
mod partitions;
mod problems;
mod read;
mod server;
mod status;
mod upgrade;
mod warnings;

pub use crate::migration::runner::{LOCK, READ_COMMITTED};
pub use crate::model::firing::StatementKind;
pub use explain::Explanation;
pub use locate::{Located, Whereabouts};
pub use problems::Problems;
pub use read::{Catalog, CatalogError, Installed};
pub use status::State;
pub use warnings::{Warning, WarningKind};

/// In a message, what comes before the SQL that fixes it.
const FIX: &str = "run: ";

/// A query for the names of the migrations that have postponed a unit, in any schema.
pub const POSTPONING_MIGRATIONS: &str = r#"
    SELECT DISTINCT substring(d.description FROM '"postponed_by":"([^"]*)"')
    FROM pg_description d
    WHERE d.classoid = 'pg_proc'::regclass AND d.description ~ '"postponed_by":"[^"]*"'"#;
