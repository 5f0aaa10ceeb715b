//! Annotate a SeaORM or Diesel model, run a migration, and PostgreSQL itself keeps the model's list
//! positions, tree keys, timestamps and history right, whoever writes to the table.
//!
//! - [`Triggers`] is the reference for the attributes.
//! - [`prelude`] brings in the derive, `TriggerSet` and the helpers, such as `move_to`.
//!
//! | Cargo feature | adds |
//! |---|---|
//! | `sea-orm` (default) | the helpers, `check`, `repair`, `pause` and `retry` |
//! | `migration` | migration steps, `TriggerSet::sync` and `TriggerSet::status` |
//! | `cli` | `cli::run`, for the `main` of a migration crate |
//! | `diesel` | the module `diesel`, with all of the first two for Diesel models |
//! | `diesel-async` | the same helpers on the connections of diesel-async |
//! | `diesel-cli` | `diesel::cli::run`, which generates Diesel migrations |
//!
//! The async runtime and the TLS stack are yours to choose, through your ORM's features.

#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

#[cfg(any(feature = "cli", feature = "diesel-cli"))]
mod commands;
#[cfg(any(feature = "sea-orm", feature = "diesel"))]
mod engine;
#[cfg(any(feature = "sea-orm", feature = "diesel"))]
mod error;
#[cfg(any(feature = "sea-orm", feature = "diesel"))]
mod set;

#[cfg(feature = "diesel")]
pub mod diesel;
#[cfg(feature = "sea-orm")]
mod sea_orm;

#[cfg(any(feature = "sea-orm", feature = "diesel"))]
#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;

#[cfg_attr(feature = "sea-orm", doc = include_str!("triggers.md"))]
#[cfg_attr(
    not(feature = "sea-orm"),
    doc = "Its attributes are documented with the `sea-orm` feature."
)]
pub use orm_triggers_macros::Triggers;
pub use orm_triggers_sql::catalog::{Explanation, StatementKind};
pub use orm_triggers_sql::{DdlEvent, EventTrigger, TriggerError};

#[cfg(feature = "sea-orm")]
#[doc(no_inline)]
pub use crate::history::{HistoryEntity, HistoryModel};
#[cfg(feature = "cli")]
pub use crate::sea_orm::cli;
#[cfg(feature = "migration")]
pub use crate::sea_orm::migration::{ManageTriggers, frozen};
#[cfg(feature = "sea-orm")]
pub use crate::sea_orm::{
    history,
    model::Triggered,
    nested_set::{NestedSetActiveModel, NestedSetEntity, NestedSetModel, Place},
    optimistic_lock::{OptimisticLockActiveModel, OptimisticLockEntity, OptimisticLockModel},
    positioned::{
        Lists, PositionedActiveModel, PositionedEntity, PositionedModel, PositionedSiblings,
    },
    set::{explain, pause, resume},
    soft_delete::{SoftDeleteEntity, SoftDeleteModel},
    state_machine::{StateMachineEntity, StateMachineModel},
};
#[cfg(any(feature = "sea-orm", feature = "diesel"))]
pub use crate::{
    engine::invariant::Violation,
    engine::nested_set::subtree::{Children, Subtree},
    engine::state_machine::StateMachine,
    error::{AsTriggerError, Refusal, retry},
    set::TriggerSet,
};
#[cfg(any(feature = "migration", feature = "diesel"))]
pub use {
    crate::engine::status::Status,
    orm_triggers_sql::catalog::{State, Warning, WarningKind},
};

/// The derive, `TriggerSet`, and the traits that carry the helpers.
pub mod prelude {
    #[cfg(feature = "migration")]
    pub use crate::ManageTriggers;
    #[cfg(feature = "diesel")]
    pub use crate::diesel::{
        HistoryRow, NestedSetRow, OptimisticLockRow, PositionedRow, PositionedRowSiblings,
        RowVersion, SoftDeleteRow, StateMachineRow, TriggeredRow,
    };
    #[cfg(any(feature = "sea-orm", feature = "diesel"))]
    pub use crate::{AsTriggerError, TriggerSet};
    #[cfg(feature = "sea-orm")]
    pub use crate::{
        HistoryEntity, HistoryModel, NestedSetActiveModel, NestedSetEntity, NestedSetModel,
        OptimisticLockActiveModel, OptimisticLockEntity, OptimisticLockModel,
        PositionedActiveModel, PositionedEntity, PositionedModel, PositionedSiblings,
        SoftDeleteEntity, SoftDeleteModel, StateMachineEntity, StateMachineModel, Triggered,
    };
    pub use crate::{TriggerError, Triggers};
}
