//! The transaction-local settings that features share. Users' SQL, and the triggers of other
//! tables, rely on these names.

/// `on` while upkeep is paused.
pub const PAUSED: &str = "orm_triggers.paused";

/// A boolean expression for [`PAUSED`], which reads as empty after a transaction that set it.
pub fn is_paused() -> String {
    format!("(nullif(current_setting('{PAUSED}', true), '')::boolean IS TRUE)")
}

/// While rows are being shifted, the `pg_trigger_depth()` of the triggers that the shift fires.
pub(crate) const SHIFT: &str = "orm_triggers.shift";

/// While parents are being touched, the depth of the triggers that this fires, and the column.
pub(crate) const TOUCH: &str = "ot1.touch";

/// A JSON object with a key for each column of a row that the statement under way has touched.
pub(crate) const VISITED: &str = "ot1.visited";

/// The request, sent through a [`Channel`](crate::Channel), that asks a unit to repair its table.
pub const REPAIR_REQUEST: &str = "repair";
