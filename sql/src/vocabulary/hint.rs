//! What the triggers of one statement tell each other.
//!
//! A setting is the only place that is cheap enough, and any writer can set it. So there are two rules.
//!
//! 1. A hint starts with the ID of its statement, and reads as empty without it. Whatever a session
//!    sets, or has left over, has no effect.
//! 2. A writer can work out that ID. So a hint may only decide what the pause decides too: the place
//!    and the stamps of the statement's own rows. All else rests on rows that only the owner can
//!    write: the log, the parents that wait for a touch, and the [proof of a shift](crate::vocabulary::shift).

use std::fmt::Display;

/// The same in every session and function, whatever their settings.
pub(crate) const STATEMENT_ID: &str = "encode(timestamptz_send(statement_timestamp()), 'hex')";

/// The length of [`STATEMENT_ID`].
const ID_LENGTH: usize = 16;

/// The variable that holds [`STATEMENT_ID`] in a function.
pub(crate) const VARIABLE: &str = "statement_id";

/// A transaction-local setting that counts for one statement.
pub(crate) struct Hint {
    /// As a constant.
    name: String,
}

impl Hint {
    pub fn new(name: impl Display) -> Self {
        Self {
            name: format!("'{name}'"),
        }
    }

    /// Its value: NULL or empty if this statement has not set it.
    pub fn get(&self) -> String {
        self.get_with(VARIABLE)
    }

    /// The same where there is no variable.
    pub fn get_inline(&self) -> String {
        self.get_with(STATEMENT_ID)
    }

    pub fn set(&self, value: impl Display) -> String {
        self.put(format!("{VARIABLE} || {value}"))
    }

    pub fn set_inline(&self, value: impl Display) -> String {
        self.put(format!("{STATEMENT_ID} || {value}"))
    }

    pub fn clear(&self) -> String {
        self.put("''")
    }

    /// The setting as it stands, for [`put`](Self::put).
    pub fn raw(&self) -> String {
        format!("current_setting({}, true)", self.name)
    }

    pub fn put(&self, raw: impl Display) -> String {
        format!("set_config({}, {raw}, true)", self.name)
    }

    fn get_with(&self, id: &str) -> String {
        format!("split_part({}, {id}, 2)", self.raw())
    }
}

/// Counts the writes under way, by holding the statement's ID once for each.
pub(crate) struct OpenWrites(pub Hint);

impl OpenWrites {
    /// For a trigger's condition, which this makes false.
    pub fn begin(&self) -> String {
        let longer = format!("concat({STATEMENT_ID}, {})", self.0.raw());
        format!("{} IS NULL", self.0.put(longer))
    }

    /// Ends one, and tells whether there are others.
    pub fn end(&self) -> String {
        let shorter = format!("substr({}, {})", self.0.raw(), ID_LENGTH + 1);
        format!("starts_with({}, {VARIABLE})", self.0.put(shorter))
    }

    /// True or, if there is none, false or NULL.
    pub fn any(&self) -> String {
        format!("starts_with({}, {VARIABLE})", self.0.raw())
    }
}

/// Under `force`, holds the depth of the triggers that a helper's own writes fire.
pub(crate) struct Placement(pub Hint);

impl Placement {
    /// An expression that lets the writes at this depth place their rows.
    pub fn begin(&self) -> String {
        self.0.set_inline("(pg_trigger_depth() + 1)::text")
    }

    /// In a trigger's function: a helper made this write.
    pub fn is_helpers(&self) -> String {
        format!("({} = pg_trigger_depth()::text) IS TRUE", self.0.get())
    }
}
