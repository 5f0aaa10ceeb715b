//! The rows of a statement that meet a condition, which PostgreSQL offers only to row triggers.

use crate::columns::Columns;
use crate::expression::Context;
use crate::table::Table;
use crate::trigger::Operation;

/// What a statement's rows go by. `old` and `new` themselves are variables of PL/pgSQL.
pub(crate) const OLD: &str = "old_row";
pub(crate) const NEW: &str = "new_row";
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
        self.side(OLD, "old_rows", self.operation.has_old(), self.reads.new)
    }

    /// The same for the rows as written, called [`NEW`].
    pub fn after(&self) -> String {
        self.side(NEW, "new_rows", self.operation.has_new(), self.reads.old)
    }

    /// A `FROM` item with both. The one that an insert or a delete lacks is NULL, as in a row trigger.
    pub fn changed(&self) -> String {
        let (nothing, condition) = (self.nothing(), &self.condition);
        match self.operation {
            Operation::Insert => format!("(({nothing}) {OLD} JOIN new_rows {NEW} ON {condition})"),
            Operation::Update => self.pairs(self.carried.as_ref()),
            _ => format!("(old_rows {OLD} JOIN ({nothing}) {NEW} ON {condition})"),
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
        let old = if old { " OLD TABLE AS old_rows" } else { "" };
        let new = if new { " NEW TABLE AS new_rows" } else { "" };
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
        let whole = Columns::new("value", []);
        let columns = carried.unwrap_or(&whole);
        let values = match carried {
            Some(columns) => columns.aliased("r"),
            None => format!("ROW(r.*)::{} AS value_1", self.table),
        };
        let [old, new] = ["old_", "new_"].map(|prefix| match carried {
            Some(columns) => columns.named_from("changed_pair", prefix),
            None => format!("(changed_pair.{prefix}value_1).*"),
        });
        let numbered =
            |rows| format!("(SELECT row_number() OVER () AS place, {values} FROM {rows} r)");
        format!(
            "((SELECT {}, {}\n    FROM {} o\n    FULL JOIN {} n ON n.place = o.place OFFSET 0) changed_pair\n  \
             CROSS JOIN LATERAL (SELECT {old}) {OLD}\n  JOIN LATERAL (SELECT {new}) {NEW} ON {})",
            columns.slots_renamed("o", "old_"),
            columns.slots_renamed("n", "new_"),
            numbered("old_rows"),
            numbered("new_rows"),
            self.condition,
        )
    }

    fn nothing(&self) -> String {
        format!("SELECT (NULL::{}).*", self.table)
    }
}
