//! The rows of a statement that meet a condition, which PostgreSQL offers only to row triggers.

use crate::model::expression::Context;
use crate::model::firing::Operation;
use crate::vocabulary::columns::Columns;
use crate::vocabulary::table::Table;

/// What a statement's rows go by. `old` and `new` themselves are variables of PL/pgSQL, and any
/// short name could be one of the user's.
pub(crate) const OLD: &str = "orm_triggers_old";
pub(crate) const NEW: &str = "orm_triggers_new";
const PAIR: &str = "orm_triggers_pair";
const OLD_ROWS: &str = "orm_triggers_old_rows";
const NEW_ROWS: &str = "orm_triggers_new_rows";
/// Inside the pair: a row of a transition table, and the two of those.
const INNER: [&str; 3] = [
    "orm_triggers_row",
    "orm_triggers_before",
    "orm_triggers_after",
];
pub(crate) const STATEMENT: Context = Context::of(OLD, NEW);

/// Which versions of a row something reads.
#[derive(Clone, Copy, Default)]
pub(crate) struct Reads {
    pub old: bool,
    pub new: bool,
}

pub(crate) struct Rows<'a> {
    pub table: &'a Table,
    pub operation: Operation,
    /// In terms of [`OLD`] and [`NEW`].
    pub condition: String,
    pub reads: Reads,
    /// All that is read of [`changed`](Self::changed); `None` for whole rows.
    pub carried: Option<Columns>,
}

impl Rows<'_> {
    /// A `FROM` item for the rows as they were, called [`OLD`] unless an alias follows.
    pub fn before(&self) -> String {
        self.side(OLD, OLD_ROWS, self.operation.has_old(), self.reads.new)
    }

    /// The same for the rows as written, called [`NEW`].
    pub fn after(&self) -> String {
        self.side(NEW, NEW_ROWS, self.operation.has_new(), self.reads.old)
    }

    /// A `FROM` item with both. The one that an insert or a delete lacks is NULL, as in a row trigger.
    pub fn changed(&self) -> String {
        let (nothing, condition) = (self.nothing(), &self.condition);
        match self.operation {
            Operation::Insert => {
                format!("(({nothing}) {OLD} JOIN {NEW_ROWS} {NEW} ON {condition})")
            }
            Operation::Update => self.pairs(self.carried.as_ref()),
            _ => format!("({OLD_ROWS} {OLD} JOIN ({nothing}) {NEW} ON {condition})"),
        }
    }

    /// The cheapest `FROM` item with a row for each that meets the condition, and the row's name.
    pub fn matching(&self) -> (String, &'static str) {
        match self.needs(Reads::default()) {
            Reads {
                old: true,
                new: true,
            } => (self.changed(), OLD),
            Reads { old: true, .. } => (self.before(), OLD),
            _ => (self.after(), NEW),
        }
    }

    /// The `REFERENCING` clause for a function that reads these versions, beside the condition's.
    pub fn referencing(&self, reads: Reads) -> String {
        let Reads { old, new } = self.needs(reads);
        let old = if old {
            " OLD TABLE AS orm_triggers_old_rows"
        } else {
            ""
        };
        let new = if new {
            " NEW TABLE AS orm_triggers_new_rows"
        } else {
            ""
        };
        format!(" REFERENCING{old}{new}")
    }

    fn needs(&self, reads: Reads) -> Reads {
        let new = self.operation.has_new() && (reads.new || self.reads.new);
        let old = self.operation.has_old() && (reads.old || self.reads.old || !new);
        Reads {
            old,
            new: new || !old,
        }
    }

    /// Unlike a subquery, a join in brackets may go with or without an alias.
    fn side(&self, row: &str, rows: &str, exists: bool, needs_other: bool) -> String {
        let (source, condition) = match (exists, needs_other) {
            (false, _) => (format!("({})", self.nothing()), "false"),
            (true, false) => (rows.to_owned(), &*self.condition),
            (true, true) => (
                format!("(SELECT {row}.* FROM {})", self.pairs(None)),
                "true",
            ),
        };
        format!("({source} {row} JOIN (SELECT) with_{row} ON {condition})")
    }

    /// The key may have changed, so old and new rows pair by their order. A FULL JOIN is never a
    /// nested loop, whatever size the plan was made for; `OFFSET` keeps it from becoming an inner one.
    fn pairs(&self, carried: Option<&Columns>) -> String {
        let [row, before, after] = INNER;
        let whole = Columns::new("value", []);
        let columns = carried.unwrap_or(&whole);
        let values = match carried {
            Some(columns) => columns.aliased(row),
            None => format!("ROW({row}.*)::{} AS value_1", self.table),
        };
        let [old, new] = ["old_", "new_"].map(|prefix| match carried {
            Some(columns) => columns.named_from(PAIR, prefix),
            None => format!("({PAIR}.{prefix}value_1).*"),
        });
        let numbered =
            |rows| format!("(SELECT row_number() OVER () AS place, {values} FROM {rows} {row})");
        format!(
            "((SELECT {}, {}\n    FROM {} {before}\n    FULL JOIN {} {after} \
             ON {after}.place = {before}.place OFFSET 0) {PAIR}\n  \
             CROSS JOIN LATERAL (SELECT {old}) {OLD}\n  JOIN LATERAL (SELECT {new}) {NEW} ON {})",
            columns.slots_renamed(before, "old_"),
            columns.slots_renamed(after, "new_"),
            numbered(OLD_ROWS),
            numbered(NEW_ROWS),
            self.condition,
        )
    }

    fn nothing(&self) -> String {
        format!("SELECT (NULL::{}).*", self.table)
    }
}

/// The two rows of [`Rows::changed`] in the table's own type, if it carries whole rows.
pub(crate) fn typed_pair() -> [String; 2] {
    ["old", "new"].map(|side| format!("({PAIR}.{side}_value_1)"))
}
