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
mod failure;
#[cfg(any(feature = "sea-orm", feature = "diesel"))]
mod set;

#[cfg(feature = "diesel")]
pub mod diesel;

#[cfg(feature = "sea-orm")]
mod cascade_touch;
#[cfg(feature = "cli")]
pub mod cli;
#[cfg(feature = "sea-orm")]
mod column;
#[cfg(feature = "sea-orm")]
mod connection;
#[cfg(feature = "sea-orm")]
mod entity;
#[cfg(feature = "sea-orm")]
mod error;
#[cfg(feature = "sea-orm")]
mod explain;
#[cfg(feature = "sea-orm")]
pub mod history;
#[cfg(feature = "migration")]
mod migration;
#[cfg(feature = "sea-orm")]
mod nested_set;
#[cfg(feature = "sea-orm")]
mod pause;
#[cfg(feature = "sea-orm")]
mod positioned;

#[cfg_attr(feature = "sea-orm", doc = include_str!("triggers.md"))]
#[cfg_attr(
    not(feature = "sea-orm"),
    doc = "Its attributes are documented with the `sea-orm` feature."
)]
pub use orm_triggers_macros::Triggers;
pub use orm_triggers_sql::catalog::{Explanation, StatementKind};
pub use orm_triggers_sql::{DdlEvent, EventTrigger, TriggerError};

#[cfg(feature = "migration")]
pub use crate::migration::{ManageTriggers, frozen};
#[cfg(any(feature = "sea-orm", feature = "diesel"))]
pub use crate::{
    engine::invariant::Violation,
    engine::trees::subtree::{Children, Subtree},
    failure::{AsTriggerError, Refusal, retry},
    set::TriggerSet,
};
#[cfg(feature = "sea-orm")]
pub use crate::{
    entity::Triggered,
    explain::explain,
    history::{HistoryEntity, HistoryModel},
    nested_set::{NestedSetActiveModel, NestedSetEntity, NestedSetModel, Place},
    pause::{pause, resume},
    positioned::{Lists, PositionedActiveModel, PositionedEntity, PositionedModel},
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
    pub use crate::diesel::{HistoryRow, NestedSetRow, PositionedRow, RowVersion};
    #[cfg(any(feature = "sea-orm", feature = "diesel"))]
    pub use crate::{AsTriggerError, TriggerSet};
    #[cfg(feature = "sea-orm")]
    pub use crate::{
        HistoryEntity, HistoryModel, NestedSetActiveModel, NestedSetEntity, NestedSetModel,
        PositionedActiveModel, PositionedEntity, PositionedModel, Triggered,
    };
    pub use crate::{TriggerError, Triggers};
}

/// For generated code only.
#[cfg(any(feature = "sea-orm", feature = "diesel"))]
#[doc(hidden)]
pub mod __private {
    pub use orm_triggers_sql::cascade_touch::Link;
    pub use orm_triggers_sql::{
        Attribute, Expression, Lock, Piece, Scope, guard, nested_set, positioned, trigger,
    };

    pub use crate::engine::history::HistoryDefinition;
    pub use crate::engine::lists::skip_if;
    pub use crate::engine::lists::types::{is_optional_position, is_position, is_skip_marker};
    pub use crate::engine::stamp::auto_fill;
    pub use crate::engine::trees::types::{
        NotOptional, Optionality, is_level, is_parent, is_tree_key,
    };
    pub use crate::engine::writable_view::{lookup, writable_view};
    #[cfg(feature = "sea-orm")]
    pub use {
        crate::cascade_touch::{Between, NotRelated, Through, Touch, field, timestamp_field},
        crate::column::{describe, describe_unread, is_timestamp},
        crate::entity::{column_name, keyed},
        crate::history::blank::{Blank, ByDefault, ByTime, ByVariant, Otherwise},
        sea_orm::Value,
    };

    #[cfg(feature = "diesel")]
    pub mod diesel {
        pub use ::diesel as orm;

        pub use crate::diesel::history::history_attribute;
        pub use crate::diesel::schema::{
            Touch, describe, describe_timestamp, joined, keyed, referring, table_name,
        };
        pub use crate::diesel::value::{
            Binds, HasDefault, IsTemporal, Otherwise, Probe, Value, bind,
        };
        pub use crate::engine::table::Column;
    }
}
