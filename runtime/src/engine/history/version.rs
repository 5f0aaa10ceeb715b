//! One entry of a history.

use std::fmt::{self, Display};
use std::time::SystemTime;

use serde::Deserialize;

use crate::engine::time::from_microseconds;

/// A row as it was for a time, or as it was when it was deleted.
#[derive(Clone, Debug, PartialEq)]
pub struct Version<M> {
    /// `history_id`: the order of events.
    pub id: i64,
    /// What made this version.
    pub operation: Operation,
    /// When it began.
    pub from: SystemTime,
    /// When it ended; `None` while it is current. For a removal this equals `from`.
    pub to: Option<SystemTime>,
    /// What `set_context` had set. JSON that `serde_json` cannot hold, such as `1e400` or 128 levels
    /// of nesting, is a string with its text.
    pub context: Option<serde_json::Value>,
    /// The values. A field that the history does not have is blank, as in `as_of`.
    pub row: M,
    lacking: Vec<String>,
}

/// What made a version. It displays as in `history_op`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operation {
    /// A row got this key.
    Insert,
    /// The row changed.
    Update,
    /// The row was deleted, or got another key.
    Delete,
    /// The table was truncated.
    Truncate,
    /// The row was found like this, by installation or `repair`.
    Snapshot,
}

impl Operation {
    const ALL: [Self; 5] = [
        Self::Insert,
        Self::Update,
        Self::Delete,
        Self::Truncate,
        Self::Snapshot,
    ];

    /// Whether the row was gone afterwards.
    pub fn is_removal(self) -> bool {
        matches!(self, Self::Delete | Self::Truncate)
    }

    fn as_str(self) -> &'static str {
        match self {
            Self::Insert => "insert",
            Self::Update => "update",
            Self::Delete => "delete",
            Self::Truncate => "truncate",
            Self::Snapshot => "snapshot",
        }
    }
}

impl Display for Operation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl<M> Version<M> {
    /// `entry` is the text of [`History::entry`](super::history::History::entry).
    pub(crate) fn new(entry: &str, row: M) -> serde_json::Result<Self> {
        #[derive(Deserialize)]
        struct Entry {
            id: i64,
            operation: String,
            from: i64,
            to: Option<i64>,
            context: Option<String>,
            lacking: Vec<String>,
        }
        let entry: Entry = serde_json::from_str(entry)?;
        let operation = Operation::ALL
            .into_iter()
            .find(|it| it.as_str() == entry.operation);
        let unknown =
            || serde::de::Error::custom(format!("`{}` is not a known history_op", entry.operation));
        Ok(Self {
            id: entry.id,
            operation: operation.ok_or_else(unknown)?,
            from: from_microseconds(entry.from),
            to: entry.to.map(from_microseconds),
            context: entry.context.and_then(context),
            lacking: entry.lacking,
            row,
        })
    }

    pub(crate) fn lacks_column(&self, column: &str) -> bool {
        self.lacking.iter().any(|name| name == column)
    }
}

/// Any writer chooses this text, so it must not be able to make the history unreadable.
fn context(json: String) -> Option<serde_json::Value> {
    serde_json::from_str(&json).unwrap_or(Some(serde_json::Value::String(json)))
}
