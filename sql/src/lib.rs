//! The SQL behind [`orm-triggers`](https://docs.rs/orm-triggers), which is the crate to depend on.
//! This one changes with it, release by release.
//!
//! A [`TableSpec`] renders to one [`Unit`] for each attribute. A [`Script`] turns one set of units
//! into another, and a [`Declaration`] says the same without SQL. [`catalog`] compares units with
//! what a database holds. Nothing here does I/O or knows an ORM.
//!
//! Inside, a module imports only from those before it: `text`, `model`, `setting`, `syntax`,
//! `vocabulary`, `unit`, `request`, `attributes`, `migration`, `catalog`.

#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod attributes;
pub mod catalog;
mod migration;
mod model;
mod request;
pub mod setting;
mod syntax;
mod text;
mod unit;
mod vocabulary;

pub use attributes::*;
pub use migration::around::{Around, YOUR_CHANGE};
pub use migration::declaration::Declaration;
pub use migration::difference::{Difference, Edit, EditKind};
pub use migration::replay::{Migration, Replay, ReplayError};
pub use migration::runner::Direction;
pub use migration::script::{Action, Removal, Script, Step};
pub use model::error::TriggerError;
pub use model::expression::{Expression, Piece};
pub use model::scope::{Lock, Scope};
pub use model::script_error::ScriptError;
pub use model::table_name::TableName;
pub use model::unit_id::UnitId;
pub use request::{Channel, Verb};
pub use text::quote::{Sql, identifier, literal};
pub use unit::Unit;

/// The format of the migrations that this release generates. It reads all earlier ones.
pub const FORMAT: u32 = 2;

/// The format in the names of installed objects and of their settings.
const OBJECT_FORMAT: u32 = 1;
