//! The helpers for Diesel models.
//!
//! Each takes any [`Connection`]. With a `PgConnection` it returns its result, and with one of
//! diesel-async a future of it. Queries come as Diesel's boxed ones, to go on with and run as usual.

mod adapter;
#[doc(hidden)]
pub(crate) mod cascade_touch;
#[cfg(feature = "diesel-cli")]
pub mod cli;
mod connection;
mod error;
pub(crate) mod history;
mod model;
mod nested_set;
mod new_row;
mod optimistic_lock;
mod positioned;
#[doc(hidden)]
pub(crate) mod schema;
mod set;
pub(crate) mod soft_delete;
pub(crate) mod state_machine;
mod statement;
#[doc(hidden)]
pub(crate) mod value;

#[cfg(feature = "diesel-async")]
pub use self::connection::Async;
pub use self::connection::{Blocking, Connection};
pub use self::error::{retry, retry_async};
pub use self::history::{AsOf, Difference, HistoryRow, RowVersion, Versions};
pub use self::model::{Loadable, Model};
pub use self::nested_set::{NestedSetRow, Place};
pub use self::new_row::NewRow;
pub use self::optimistic_lock::OptimisticLockRow;
pub use self::positioned::{Lists, PositionedRow, PositionedRowSiblings};
pub use self::set::{
    DieselSet, TriggeredRow, check, explain, pause, repair, resume, set_context, status, sync,
};
pub use self::soft_delete::SoftDeleteRow;
pub use self::state_machine::StateMachineRow;
#[doc(hidden)]
pub use self::statement::Fragment;
pub use crate::engine::history::version::{Operation, Version};
