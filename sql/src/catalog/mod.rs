//! What is installed: the queries that read it, and its comparison with what is wanted.
//!
//! Each query takes one JSON text and returns one, however many tables there are.

mod locate;
mod read;
mod status;

pub use locate::{Located, Whereabouts};
pub use read::{Catalog, CatalogError, Installed};
pub use status::State;
