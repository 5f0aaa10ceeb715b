//! What generated code refers to. It may change with any release.

pub use orm_triggers_sql::cascade_touch::Link;
pub use orm_triggers_sql::{
    Attribute, Expression, Lock, Piece, Scope, guard, helpers, nested_set, optimistic_lock,
    positioned, trigger,
};

pub use crate::engine::auto_fill::auto_fill;
pub use crate::engine::history::HistoryDefinition;
pub use crate::engine::nested_set::types::{
    NotOptional, Optionality, is_level, is_parent, is_sparse_key, is_tree_key,
};
pub use crate::engine::optimistic_lock::{LockDefinition, is_version};
pub use crate::engine::positioned::lists::HasNoTree;
pub use crate::engine::positioned::skip_if;
pub use crate::engine::positioned::types::{
    is_optional_position, is_optional_sparse_position, is_position, is_skip_marker,
    is_sparse_position,
};
pub use crate::engine::soft_delete::soft_delete;
pub use crate::engine::state_machine::{NotText, Pick, Picked, Textuality};
pub use crate::engine::table::Column;
pub use crate::engine::writable_view::{lookup, writable_view};
#[cfg(feature = "sea-orm")]
pub use {
    crate::sea_orm::cascade_touch::{Between, NotRelated, Through, Touch, field, timestamp_field},
    crate::sea_orm::history::blank::{Blank, ByDefault, ByTime, ByVariant, Otherwise},
    crate::sea_orm::remote,
    crate::sea_orm::schema::{column_name, describe, describe_unread, is_timestamp, keyed},
    crate::sea_orm::soft_delete::{follows, is_mark},
    crate::sea_orm::state_machine::{ModelOf, spell},
    sea_orm::Value,
};

#[cfg(feature = "diesel")]
pub mod diesel {
    pub use ::diesel as orm;

    pub use crate::diesel::cascade_touch::{Touch, joined, referring};
    pub use crate::diesel::history::history_attribute;
    pub use crate::diesel::schema::{describe, describe_timestamp, keyed, table_name};
    pub use crate::diesel::soft_delete::{follows, is_mark};
    pub use crate::diesel::state_machine::spell;
    pub use crate::diesel::value::{Binds, HasDefault, IsTemporal, Otherwise, Probe, Value, bind};
    pub use crate::engine::table::Column;
}
