//! `#[positioned]`: lists, numbered without gaps or sparsely.

mod declaration;
mod routine;
mod sparse;
mod template;

use super::helpers::FunctionNames;
use crate::unit::{Definition, Draft};
use crate::{Channel, Invariant, Lock, TableName, TableSpec, Unit, UnitId};

/// One `#[positioned]` attribute.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spec {
    /// The column that holds the position.
    pub column: String,
    /// The columns whose values name a list.
    pub group: Vec<String>,
    /// The first position.
    pub start: i64,
    /// Where a row without a position goes.
    pub new_at: NewAt,
    /// What takes a row out of its list.
    pub skip_if: Option<Skip>,
    /// So does a NULL in its group.
    pub skip_null: bool,
    /// And a time in this column, which is that of `#[soft_delete]`.
    pub soft_delete: Option<String>,
    /// A position that a statement writes is discarded.
    pub force: bool,
    /// Positions only give the order, and have gaps between them.
    pub sparse: bool,
    /// What writers lock.
    pub lock: Lock,
    /// The names under which any client can call the helpers.
    pub functions: Option<FunctionNames>,
}

/// Where a row without a position goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NewAt {
    /// Before the first row.
    Start,
    /// After the last row.
    End,
}

/// What takes a row out of its list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Skip {
    /// This column is not NULL.
    NotNull(String),
    /// This boolean column is true.
    True(String),
}

impl Skip {
    fn column(&self) -> &String {
        match self {
            Self::NotNull(column) | Self::True(column) => column,
        }
    }
}

impl Spec {
    pub(crate) fn unit(&self, table: &TableSpec, draft: &Draft) -> Unit {
        let install = template::Install::new(self, table, &draft.id);
        draft.define(Definition {
            adopt: Some(if self.sparse { "spread" } else { "repair" }),
            index: Some(&install.index),
            terms: Some(install.terms()),
            problem: Some(install.problem()),
            ..Definition::plain(&install, &install.columns)
        })
    }

    /// The block that does the work of its helpers.
    pub(crate) fn routine(&self, table: &TableSpec) -> String {
        template::Install::new(self, table, &self.id(&table.table)).routine()
    }

    pub(crate) fn invariant(&self, table: &TableSpec) -> Invariant {
        let id = self.id(&table.table);
        let check = template::Check {
            unit: &template::Install::new(self, table, &id),
            table: table.table.quoted(),
        };
        Invariant::new(
            id.clone(),
            check,
            &[&table.table],
            Channel::new(&id, &self.column),
        )
    }

    pub(crate) fn id(&self, table: &TableName) -> UnitId {
        UnitId {
            table: table.clone(),
            attribute: self.name(),
        }
    }

    pub(crate) fn name(&self) -> String {
        format!("positioned({})", self.column)
    }

    /// What to do about a row that is in no list, as the end of a sentence about it.
    pub fn not_in_list(&self) -> &'static str {
        match (self.skip_null, &self.skip_if) {
            (false, None) if self.soft_delete.is_some() => "is deleted; `undelete` it first",
            _ if self.soft_delete.is_some() => {
                "is in no list, being deleted or skipped; bring it back first"
            }
            (false, _) => "is in no list; clear its `skip_if` field first",
            (true, None) => "is in no list; give it a group first",
            (true, Some(_)) => "is in no list; give it a group and clear its `skip_if` field first",
        }
    }

    /// The columns that decide where a row stands.
    pub fn columns(&self) -> impl Iterator<Item = &String> {
        let skip = self.skip_if.iter().map(Skip::column);
        (self.group.iter().chain([&self.column]))
            .chain(skip)
            .chain(&self.soft_delete)
    }

    /// Whether some column other than its group can take a row out of its list.
    fn has_marks(&self) -> bool {
        self.skip_if.is_some() || self.soft_delete.is_some()
    }
}
