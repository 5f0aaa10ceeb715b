//! How a trigger knows that a list or tree is only moving rows aside.
//!
//! For as long as it shifts, the unit has a row in its table `shifts`, which no writer can fake. A
//! [hint](crate::vocabulary::hint) holds the depth of the triggers that the shift fires, and the address of that
//! row. What the pause suspends goes by the hint. What it does not suspend asks for the proof.

use crate::setting::{SHIFT, SHIFT_HINT};
use crate::vocabulary::hint::{Hint, STATEMENT_ID, VARIABLE};

/// The role of the function that looks for a unit's row.
pub(crate) const PROOF_ROLE: &str = "is_shifting";

pub(crate) fn hint() -> Hint {
    Hint::new(SHIFT_HINT)
}

/// Sets the hint, and the setting that users' triggers read.
pub(crate) fn announcement(address: &str) -> String {
    let depth = format!("set_config('{SHIFT}', (pg_trigger_depth() + 1)::text, true)");
    hint().put(format!("concat({VARIABLE}, {depth}, ' ', {address})"))
}

/// By the hint, the function that asks was fired by a shift. May be NULL.
pub(crate) fn is_hinted() -> String {
    is_at(VARIABLE, "")
}

/// The same where there is no variable for the statement.
pub(crate) fn is_hinted_inline() -> String {
    is_at(STATEMENT_ID, "")
}

/// The same for a trigger's condition, which is one level above its function.
pub(crate) fn is_hinted_in_clause() -> String {
    is_at(STATEMENT_ID, " + 1")
}

/// The cheapest test that is true for every shift, and false for nearly all else.
pub(crate) fn is_possible() -> String {
    format!("({} <> '') IS TRUE", hint().raw())
}

fn is_at(statement: &str, offset: &str) -> String {
    let hint = hint().raw();
    format!("starts_with({hint}, concat({statement}, pg_trigger_depth(){offset}, ' '))")
}
