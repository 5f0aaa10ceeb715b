//! A column that is set when something changes, and what it is set to.

use crate::Expression;

/// A column with its value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stamp {
    /// The column.
    pub column: String,
    /// What it holds.
    pub kind: StampKind,
    /// `None` is the time of the transaction.
    pub value: Option<Expression>,
}

/// What a stamped column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StampKind {
    /// A time with a zone, or a date.
    Instant,
    /// A time without a zone. It is kept in UTC, whichever zone a writer is in.
    Utc,
    /// Anything else.
    Other,
}

impl Stamp {
    /// The value, with these names for the two rows.
    pub(crate) fn value_of(&self, old: &str, new: &str) -> String {
        match (&self.value, self.kind) {
            (Some(expression), _) => expression.of(old, new),
            (None, StampKind::Utc) => "(now() AT TIME ZONE 'UTC')".to_owned(),
            (None, _) => "now()".to_owned(),
        }
    }

    /// The column, and those that the value reads.
    pub(crate) fn columns(&self) -> impl Iterator<Item = &String> {
        let read = self.value.iter().flat_map(Expression::columns);
        [&self.column].into_iter().chain(read)
    }
}
