//! The transaction-local settings that features share. Users' SQL, and the triggers of other
//! tables, rely on these names.

/// `on` while upkeep is paused.
pub const PAUSED: &str = "orm_triggers.paused";

/// A boolean expression for [`PAUSED`], which reads as empty after a transaction that set it.
pub fn is_paused() -> String {
    format!("(nullif(current_setting('{PAUSED}', true), '')::boolean IS TRUE)")
}

/// While rows are being shifted, the `pg_trigger_depth()` of the triggers that the shift fires. It is
/// for users' own triggers, and those of format 1.
pub(crate) const SHIFT: &str = "orm_triggers.shift";

/// What [`shift`](crate::shift) reads instead.
pub(crate) const SHIFT_HINT: &str = "ot1.shift";

/// While parents are being touched, the depth of the triggers that this fires, and the column.
pub(crate) const TOUCH: &str = "ot1.touch";

/// Meanwhile, the ID of the statement, which makes a [hint](crate::hint) of [`TOUCH`].
pub(crate) const TOUCHER: &str = "ot1.toucher";

/// A JSON object with a key for each column of a row that the statement under way has touched,
/// and one for its ID.
pub(crate) const VISITED: &str = "ot1.visited";

/// The request, sent through a [`Channel`](crate::Channel), that asks a unit to repair its table.
pub const REPAIR_REQUEST: &str = "repair";
