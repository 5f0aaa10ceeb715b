//! The transaction-local settings that all features share. Users' SQL relies on these names.

/// `on` while upkeep is paused.
pub const PAUSED: &str = "orm_triggers.paused";

/// A boolean expression for [`PAUSED`], which reads as empty after a transaction that set it.
pub fn is_paused() -> String {
    format!("(nullif(current_setting('{PAUSED}', true), '')::boolean IS TRUE)")
}

/// While rows are being shifted, the `pg_trigger_depth()` of the triggers that the shift fires.
pub const SHIFT: &str = "orm_triggers.shift";

/// The request, sent through a [`Channel`](crate::Channel), that asks a unit to repair its table.
pub const REPAIR_REQUEST: &str = "repair";
