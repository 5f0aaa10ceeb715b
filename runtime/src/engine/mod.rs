//! What the helpers do and the SQL that they send, for every ORM. An adapter implements
//! [`session`], and only binds, sends and decodes.

pub(crate) mod auto_fill;
pub(crate) mod call;
pub(crate) mod explain;
pub(crate) mod history;
#[cfg(any(feature = "migration", feature = "diesel"))]
pub(crate) mod install;
pub(crate) mod invariant;
pub(crate) mod nested_set;
pub(crate) mod optimistic_lock;
pub(crate) mod positioned;
pub(crate) mod session;
pub(crate) mod setting;
mod shield;
pub(crate) mod soft_delete;
pub(crate) mod sql;
pub(crate) mod state_machine;
#[cfg(any(feature = "migration", feature = "diesel"))]
pub(crate) mod status;
pub(crate) mod table;
mod time;
pub(crate) mod writable_view;
