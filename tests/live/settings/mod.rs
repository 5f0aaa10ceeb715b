//! Nothing that a session sets, and no text in a statement, changes a result.

mod cases;
mod forged;
mod formats;
mod guards;
mod proof;
mod schema;
