//! Annotate a SeaORM model, run a migration, and PostgreSQL itself keeps the model's list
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
//!
//! The async runtime and the TLS stack are yours to choose, through SeaORM's features.

#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

#[cfg(feature = "sea-orm")]
mod cascade_touch;
#[cfg(feature = "cli")]
pub mod cli;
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
#[cfg(feature = "sea-orm")]
mod invariant;
#[cfg(feature = "migration")]
mod migration;
#[cfg(feature = "sea-orm")]
mod nested_set;
#[cfg(feature = "sea-orm")]
mod pause;
#[cfg(feature = "sea-orm")]
mod positioned;
#[cfg(feature = "sea-orm")]
mod set;
#[cfg(feature = "sea-orm")]
mod stamp;
#[cfg(feature = "sea-orm")]
mod stored;
#[cfg(feature = "sea-orm")]
mod writable_view;

#[cfg_attr(feature = "sea-orm", doc = include_str!("triggers.md"))]
#[cfg_attr(not(feature = "sea-orm"), doc = "Needs the `sea-orm` feature.")]
pub use orm_triggers_macros::Triggers;
pub use orm_triggers_sql::catalog::{Explanation, StatementKind};
pub use orm_triggers_sql::{DdlEvent, EventTrigger, TriggerError};

#[cfg(feature = "sea-orm")]
pub use crate::{
    entity::Triggered,
    error::{AsTriggerError, Refusal, retry},
    explain::explain,
    history::{HistoryEntity, HistoryModel},
    invariant::Violation,
    nested_set::{Children, NestedSetActiveModel, NestedSetEntity, NestedSetModel, Place, Subtree},
    pause::{pause, resume},
    positioned::{Lists, PositionedActiveModel, PositionedEntity, PositionedModel},
    set::TriggerSet,
};
#[cfg(feature = "migration")]
pub use {
    crate::migration::{ManageTriggers, Status, frozen},
    orm_triggers_sql::catalog::State,
};

/// The derive, `TriggerSet`, and the traits that carry the helpers.
pub mod prelude {
    #[cfg(feature = "migration")]
    pub use crate::ManageTriggers;
    #[cfg(feature = "sea-orm")]
    pub use crate::{
        AsTriggerError, HistoryEntity, HistoryModel, NestedSetActiveModel, NestedSetEntity,
        NestedSetModel, PositionedActiveModel, PositionedEntity, PositionedModel, TriggerSet,
        Triggered,
    };
    pub use crate::{TriggerError, Triggers};
}

/// For generated code only.
#[cfg(feature = "sea-orm")]
#[doc(hidden)]
pub mod __private {
    pub use orm_triggers_sql::cascade_touch::Operation;
    pub use orm_triggers_sql::nested_set::OnDelete;
    pub use orm_triggers_sql::positioned::NewAt;
    pub use orm_triggers_sql::{Attribute, Expression, Lock, Piece, Scope, guard, trigger};
    pub use sea_orm::Value;

    pub use crate::cascade_touch::{Between, NotRelated, Through, Touch, field, timestamp_field};
    pub use crate::entity::column_name;
    pub use crate::history::blank::{Blank, ByDefault, ByTime, ByVariant, Otherwise};
    pub use crate::history::definition::HistoryDefinition;
    pub use crate::nested_set::definition::TreeDefinition;
    pub use crate::nested_set::types::{is_level, is_parent, is_tree_key};
    pub use crate::positioned::definition::ListDefinition;
    pub use crate::positioned::types::{is_optional_position, is_position, is_skip_marker};
    pub use crate::stamp::{auto_fill, is_timestamp};
    pub use crate::writable_view::{lookup, writable_view};
}
