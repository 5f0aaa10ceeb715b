//! `#[history]`: a table with every version of every row.

mod declaration;
mod placing;
mod reads;
mod template;

pub use placing::Placing;
pub use reads::{CONTEXT, Fact, Queries, Revert};

use crate::unit::{Definition, Draft};
use crate::vocabulary::columns::Columns;
use crate::{Attribute, Channel, Invariant, TableName, TableSpec, Unit, UnitId};

/// The columns that a history table has beside the entity's.
pub const OWN_COLUMNS: [&str; 5] = [
    "history_id",
    "history_op",
    "history_from",
    "history_to",
    "history_context",
];

const SUFFIX: &str = "_history";

/// The `#[history]` attribute.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spec {
    /// The history table, if it is not named after the entity's.
    pub table: Option<String>,
    /// The entity's columns, without the excluded ones.
    pub columns: Vec<Column>,
    /// Whether a row that only shifted in a list or tree gets a version.
    pub shifts: bool,
    /// Whether the pause suspends recording.
    pub skippable: bool,
}

/// A column that the history keeps.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Column {
    /// Its name.
    pub name: String,
    /// Its type as the entity has it. The history takes the table's; this only makes a change of
    /// type a change of the unit.
    pub declared_type: String,
    /// Whether the entity allows NULL.
    pub is_optional: bool,
    /// Whether a change of it alone makes no version.
    pub is_ignored: bool,
}

impl Spec {
    /// The history table of `table`.
    pub fn table_of(&self, table: &TableName) -> TableName {
        let room = crate::text::quote::MAX_NAME_BYTES - SUFFIX.len();
        let stem = &table.name[..table.name.floor_char_boundary(room)];
        let name = (self.table.clone()).unwrap_or_else(|| format!("{stem}{SUFFIX}"));
        TableName::new(table.schema.as_deref(), &name)
    }

    pub(crate) fn name(&self) -> String {
        UnitId::HISTORY.to_owned()
    }

    pub(crate) fn unit(&self, table: &TableSpec, draft: &Draft) -> Unit {
        let install = template::Install::new(self, table, &draft.id);
        draft.define(Definition {
            adopt: Some("catch_up"),
            related: &[&install.mirror],
            terms: Some(install.terms()),
            problem: Some(install.problem()),
            ..Definition::plain(&install, &install.tracked.recorded)
        })
    }

    pub(crate) fn invariant(&self, table: &TableSpec) -> Invariant {
        let unit = id(&table.table);
        let (check, channel) = (template::Check::new(self, table), Channel::by_delete(&unit));
        Invariant::new(
            unit,
            check,
            &[&table.table, &self.table_of(&table.table)],
            channel,
        )
    }

    fn names(&self, keep: &dyn Fn(&Column) -> bool) -> Vec<&String> {
        let kept = self.columns.iter().filter(|column| keep(column));
        kept.map(|column| &column.name).collect()
    }
}

impl TableSpec {
    /// Its `#[history]`.
    pub fn history(&self) -> Option<&Spec> {
        (self.attributes.iter()).find_map(|attribute| match attribute {
            Attribute::History(spec) => Some(spec),
            _ => None,
        })
    }
}

fn id(table: &TableName) -> UnitId {
    UnitId {
        table: table.clone(),
        attribute: UnitId::HISTORY.to_owned(),
    }
}

/// The recorded columns, by what a change of each means.
struct Tracked {
    recorded: Columns,
    /// A row always equals its current version in these.
    exact: Columns,
    /// Positions and tree keys, unless shifts are recorded. They count if the row itself moved.
    shifting: Columns,
    /// Kept by `#[auto_fill]`, beside ignored columns. They count unless one of those changed too.
    filled: Columns,
    ignored: Columns,
    /// Not exact, yet never NULL in a version that has the column.
    required: Columns,
}

impl Tracked {
    fn new(spec: &Spec, table: &TableSpec) -> Self {
        let ignored = spec.names(&|column| column.is_ignored);
        let derived = table.derived_columns();
        let is_shifting =
            |column: &Column| !spec.shifts && !column.is_ignored && derived.contains(&&column.name);
        let filled = table.filled_columns();
        let is_filled = |column: &Column| {
            !ignored.is_empty() && !column.is_ignored && filled.contains(&&column.name)
        };
        let is_exact =
            |column: &Column| !(column.is_ignored || is_shifting(column) || is_filled(column));
        let columns = |keep: &dyn Fn(&Column) -> bool| Columns::new("value", spec.names(keep));
        Self {
            recorded: columns(&|_| true),
            exact: columns(&is_exact),
            shifting: columns(&is_shifting),
            filled: columns(&is_filled),
            ignored: columns(&|column| column.is_ignored),
            required: columns(&|column| !is_exact(column) && !column.is_optional),
        }
    }
}
