//! One entry of a history.

use std::fmt::{self, Display};
use std::time::SystemTime;

use sea_orm::{
    DbErr, EntityTrait, FromQueryResult, IdenStatic, Iterable, ModelTrait, QueryResult, Value,
};

use super::time::from_microseconds;

/// The alias of what [`Version::lacks`] knows.
pub(super) const LACKING: &str = "orm_triggers_lacking";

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
    /// What [`set_context`](super::set_context) had set.
    pub context: Option<serde_json::Value>,
    /// The values. A field that the history does not have is blank: see
    /// [`as_of`](super::HistoryEntity::as_of).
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

/// A field in which two versions differ.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Difference<C> {
    /// Its variant of the entity's `Column`.
    pub column: C,
    /// Its value in the version that was asked.
    pub old: Value,
    /// Its value in the other.
    pub new: Value,
}

impl<M: ModelTrait> Version<M> {
    /// Whether `row` has a blank for this field: it is excluded, or is not optional and the history
    /// has no value for it.
    pub fn lacks(&self, column: <M::Entity as EntityTrait>::Column) -> bool {
        self.lacking.iter().any(|name| name == column.as_str())
    }

    /// The fields in which `later` differs from this version, apart from those that either lacks.
    pub fn diff(&self, later: &Self) -> Vec<Difference<<M::Entity as EntityTrait>::Column>> {
        let columns = <M::Entity as EntityTrait>::Column::iter();
        let known = columns.filter(|&column| !self.lacks(column) && !later.lacks(column));
        let pairs = known.map(|column| Difference {
            column,
            old: self.row.get(column),
            new: later.row.get(column),
        });
        pairs.filter(|pair| pair.old != pair.new).collect()
    }
}

impl<M: FromQueryResult> FromQueryResult for Version<M> {
    fn from_query_result(row: &QueryResult, prefix: &str) -> Result<Self, DbErr> {
        let name: String = row.try_get(prefix, "history_op")?;
        let operation = Operation::ALL.into_iter().find(|it| it.as_str() == name);
        let to: Option<i64> = row.try_get(prefix, "history_to")?;
        let context: Option<String> = row.try_get(prefix, "history_context")?;
        let lacking: String = row.try_get(prefix, LACKING)?;
        let unreadable = |cause: serde_json::Error| DbErr::Json(cause.to_string());
        let context = context.map(|json| serde_json::from_str(&json)).transpose();
        Ok(Self {
            id: row.try_get(prefix, "history_id")?,
            operation: operation
                .ok_or_else(|| DbErr::Type(format!("`{name}` is not a known history_op")))?,
            from: from_microseconds(row.try_get(prefix, "history_from")?),
            to: to.map(from_microseconds),
            context: context.map_err(unreadable)?,
            lacking: serde_json::from_str(&lacking).map_err(unreadable)?,
            row: M::from_query_result(row, prefix)?,
        })
    }
}
