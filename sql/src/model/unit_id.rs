//! Which attribute of which table.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

use crate::TableName;

/// Which attribute of which table.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct UnitId {
    /// The table.
    #[serde(flatten)]
    pub table: TableName,
    /// The feature and its subject, such as `positioned(position)`.
    pub attribute: String,
}

impl UnitId {
    /// The `attribute` of a history. A table has one.
    pub(crate) const HISTORY: &str = "history";

    /// A history adopts rows after all other units, to record them as those leave them.
    pub fn is_history(&self) -> bool {
        self.attribute == Self::HISTORY
    }

    /// Whether its triggers cannot do without seeing all rows of their table.
    pub(crate) fn reads_other_rows(&self) -> bool {
        self.is_history()
            || matches!(
                self.attribute.split_once('('),
                Some(("positioned" | "nested_set", _))
            )
    }
}

impl Display for UnitId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} on {}", self.attribute, self.table)
    }
}
