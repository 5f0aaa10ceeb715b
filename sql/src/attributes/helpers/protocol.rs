//! Requests and replies.

use serde::{Deserialize, Serialize};

use crate::TriggerError::{self, *};

/// The column that holds a [`Reply`], and is NULL beside a row.
pub const STATUS: &str = "orm_triggers_status";

/// The errors that no trigger raises, but only a helper.
pub(super) const REFUSALS: [TriggerError; 5] =
    [RowGone, NotInList, InvalidOrder, Paused, NotInstalled];

/// What a routine is to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Task {
    /// Inserts `values` at a place.
    Insert,
    /// Takes the locks for that, and inserts nothing.
    Reserve,
    /// Moves `row` to a place.
    Move,
    /// Has the rows of `keys` trade their positions.
    Reorder,
    /// Takes the locks for deleting `row`, and reads it.
    Hold,
    /// The same, and deletes it.
    Remove,
    /// Locks `group`.
    Lock,
    /// Numbers the tree `group` afresh.
    Repair,
    /// Marks `row` as deleted. To that routine, `Remove` is a purge.
    SoftDelete,
    /// Brings it back.
    Undelete,
    /// Really deletes the rows that were marked before `number`, in microseconds since 1970.
    PurgeBefore,
}

/// What a place is relative to. Without one, it is the row's own list, or its present siblings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Relation {
    /// The row's present position.
    Distance,
    /// Right before `target`.
    Before,
    /// Right after `target`.
    After,
    /// Where `target` is, which takes the row's place.
    Swap,
    /// The children of `target`.
    Under,
    /// The roots of the row's own tree.
    Root,
    /// The list `group`, or the roots of that tree.
    Group,
}

/// The part of a request that holds no value of a column.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Request {
    /// What to do.
    pub action: Task,
    /// What the place is relative to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub to: Option<Relation>,
    /// A position, a distance, or an index among siblings. Without one, the triggers choose.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub number: Option<i64>,
}

impl Request {
    /// For the row's own list, or for no place at all.
    pub const fn new(action: Task) -> Self {
        Self {
            action,
            to: None,
            number: None,
        }
    }

    /// The same with a relation.
    #[must_use]
    pub const fn to(self, relation: Relation) -> Self {
        Self {
            to: Some(relation),
            ..self
        }
    }

    /// The same with a number.
    #[must_use]
    pub fn at(self, number: impl Into<Option<i64>>) -> Self {
        Self {
            number: number.into(),
            ..self
        }
    }

    /// As JSON.
    pub fn reporting(self, reports: Reports) -> String {
        let mut json = serde_json::json!(self);
        if let Some(members) = json.as_object_mut() {
            members.insert("reports".to_owned(), serde_json::json!(reports));
        }
        json.to_string()
    }
}

/// Which failures come back as a reply. The others are raised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Reports {
    /// Those that are the helper's own, such as a row that is gone.
    Refusals,
    /// All, so that the caller's transaction can go on.
    All,
}

/// What a query is to see.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Reads {
    /// What the caller may.
    Rows,
    /// Every row: it fails where row-level security would hide some.
    AllRows,
}

/// A reply without rows.
#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reply {
    /// All went well.
    Done {
        /// The rows written.
        count: Option<u64>,
        /// The values that a query read.
        #[serde(default)]
        texts: Vec<Vec<Option<String>>>,
    },
    /// The rows, which the table's own row type refuses. See [`unfit_rows`](super::unfit_rows).
    Unfit {
        /// A select list that reads each column from the array `texts`.
        columns: String,
        /// A JSON array of such arrays.
        texts: String,
    },
    /// Nothing has changed.
    Failure(Box<Failure>),
    /// The table has no routine that the caller may call.
    Unserved {
        /// The request, whole.
        request: String,
        /// The table's schema, if it has the triggers.
        schema: Option<String>,
    },
}

impl Reply {
    /// Reads the column [`STATUS`].
    pub fn parse(json: &str) -> Result<Self, serde_json::Error> {
        serde_json::from_str(json)
    }
}

/// An error of PostgreSQL's, as a routine caught it.
#[derive(Clone, Debug, Deserialize)]
#[expect(missing_docs, reason = "these are the fields of any such error")]
pub struct Failure {
    pub code: String,
    pub message: String,
    pub detail: Option<String>,
    pub hint: Option<String>,
    pub schema: Option<String>,
    pub table: Option<String>,
    pub column: Option<String>,
    pub constraint: Option<String>,
}

impl Failure {
    /// The kind and the rest of the message, if the helper itself refused.
    pub fn refusal(&self) -> Option<(TriggerError, &str)> {
        let detail = |kind: TriggerError| self.message.strip_prefix(&kind.message(""));
        REFUSALS.iter().find_map(|&it| Some((it, detail(it)?)))
    }

    /// The options of a `RAISE` beside the code and the message.
    pub(super) fn particulars(&self) -> impl Iterator<Item = (&str, &String)> {
        let all = [
            ("DETAIL", &self.detail),
            ("HINT", &self.hint),
            ("SCHEMA", &self.schema),
            ("TABLE", &self.table),
            ("COLUMN", &self.column),
            ("CONSTRAINT", &self.constraint),
        ];
        (all.into_iter()).filter_map(|(option, value)| Some((option, value.as_ref()?)))
    }
}
