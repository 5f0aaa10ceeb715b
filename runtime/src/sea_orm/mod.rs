//! The helpers for SeaORM entities. Their public paths are at the top of the crate.

pub(crate) mod cascade_touch;
#[cfg(feature = "cli")]
pub mod cli;
mod connection;
mod error;
mod fields;
pub mod history;
mod hooks;
mod link;
#[cfg(feature = "migration")]
pub(crate) mod migration;
pub(crate) mod model;
pub(crate) mod nested_set;
mod new_row;
pub(crate) mod optimistic_lock;
pub(crate) mod positioned;
pub mod remote;
mod reported;
pub(crate) mod schema;
pub(crate) mod set;
pub(crate) mod soft_delete;
pub(crate) mod state_machine;
mod statement;
mod value;
