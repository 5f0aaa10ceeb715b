//! What is installed: the queries that read it, and its comparison with what is wanted.
//!
//! Each query takes one JSON text and returns one, however many tables there are.

mod locate;
mod read;
mod status;

pub use locate::{Located, Whereabouts};
pub use read::{Catalog, CatalogError, Installed};
pub use status::State;

/// A query for the names of the migrations that have postponed a unit, in any schema.
pub const POSTPONING_MIGRATIONS: &str = r#"
    SELECT DISTINCT substring(d.description FROM '"postponed_by":"([^"]*)"')
    FROM pg_description d
    WHERE d.classoid = 'pg_proc'::regclass AND d.description ~ '"postponed_by":"[^"]*"'"#;
