//! The transaction-local settings that features share. Users' SQL, and the triggers of other
//! tables, rely on these names.

/// `on` while upkeep is paused.
pub const PAUSED: &str = "orm_triggers.paused";

/// A boolean expression for [`PAUSED`], which reads as empty after a transaction that set it.
pub fn is_paused() -> String {
    format!("(nullif(current_setting('{PAUSED}', true), '')::boolean IS TRUE)")
}

/// The name of the table whose `DELETE`s remove rows in spite of `#[soft_delete]`.
pub(crate) const PURGE: &str = "orm_triggers.purge";

/// While rows are being shifted, the `pg_trigger_depth()` of the triggers that the shift fires. It is
/// for users' own triggers, and those of format 1.
pub(crate) const SHIFT: &str = "orm_triggers.shift";

/// What [`shift`](crate::vocabulary::shift) reads instead.
pub(crate) const SHIFT_HINT: &str = "ot1.shift";

/// The request, sent through a [`Channel`](crate::Channel), that asks a unit to repair its table.
pub const REPAIR_REQUEST: &str = "repair";
