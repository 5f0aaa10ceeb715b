//! The SQL behind [`orm-triggers`](https://docs.rs/orm-triggers), which is the crate to depend on.
//! This one changes with it, release by release.
//!
//! A [`TableSpec`] renders to one [`Unit`] for each attribute. A [`Script`] turns one set of units
//! into another, and a [`Declaration`] says the same without SQL. [`catalog`] compares units with
//! what a database holds. Nothing here does I/O or knows an ORM.

#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

pub mod auto_fill;
pub mod cascade_touch;
pub mod catalog;
mod change;
mod columns;
mod declaration;
mod difference;
mod error;
mod event_trigger;
mod expression;
mod frozen;
pub mod guard;
mod hint;
pub mod history;
mod layout;
mod names;
pub mod nested_set;
mod partitioned;
pub mod positioned;
mod problem;
mod quote;
mod release;
mod replay;
mod request;
mod rows;
mod runner;
mod script;
pub mod setting;
mod shift;
mod spec;
mod stamp;
mod table;
mod trace;
pub mod trigger;
mod unit;
mod upkeep;
pub mod writable_view;

pub use change::Scope;
pub use declaration::Declaration;
pub use difference::{Difference, Edit, EditKind};
pub use error::TriggerError;
pub use event_trigger::{DdlEvent, EventTrigger};
pub use expression::{Expression, Piece};
pub use quote::{Sql, identifier, literal};
pub use replay::{Migration, Replay, ReplayError};
pub use request::{Channel, Verb, lock_request};
pub use runner::Direction;
pub use script::{Action, Removal, Script, ScriptError, Step};
pub use spec::{Attribute, Invariant, TableSpec};
pub use stamp::{Stamp, StampKind};
pub use table::TableName;
pub use unit::{Unit, UnitId};
pub use upkeep::Lock;

/// The format of the migrations that this release generates. It reads all earlier ones.
pub const FORMAT: u32 = 2;

/// The format in the names of installed objects and of their settings.
const OBJECT_FORMAT: u32 = 1;
