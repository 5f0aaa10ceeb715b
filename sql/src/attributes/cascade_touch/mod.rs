//! `#[cascade_touch]`: a column of the parent that is set whenever a child changes.

mod declaration;
mod template;

use crate::model::firing::Operation;
use crate::unit::{Definition, Draft};
use crate::vocabulary::names::Names;
use crate::{Scope, Stamp, TableName, TableSpec, Unit};

/// One `#[cascade_touch]` attribute.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spec {
    /// The parent's table.
    pub parent: TableName,
    /// The columns of its primary key.
    pub parent_key: Vec<String>,
    /// Its column, and the value. The old row in that is the parent's.
    pub stamp: Stamp,
    /// From the link table if there is one, or else from the child, to the parent.
    pub to_parent: ForeignKey,
    /// The table between child and parent.
    pub link: Option<Link>,
    /// The writes that touch. `Delete` stands for `TRUNCATE` too.
    pub operations: Vec<Operation>,
    /// What counts as a change of the child.
    pub scope: Scope,
}

/// Columns that refer to another table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ForeignKey {
    /// The columns that refer.
    pub from: Vec<String>,
    /// For each of them, the other table's column.
    pub to: Vec<String>,
}

/// A table whose rows each join a child to a parent.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Link {
    /// The table.
    pub table: TableName,
    /// From it to the child.
    pub to_child: ForeignKey,
}

impl Spec {
    pub(crate) fn name(&self) -> String {
        let (parent, column) = (&self.parent, &self.stamp.column);
        let through = (self.link.as_ref()).map_or(String::new(), |link| format!("{}.", link.table));
        let key = self.to_parent.from.join(", ");
        format!("cascade_touch({parent}.{column} by {through}{key})")
    }

    pub(crate) fn unit(&self, table: &TableSpec, draft: &Draft) -> Unit {
        let id = &draft.id;
        let install = template::Install::new(self, table, &id.attribute, Names::new(id));
        draft.define(Definition {
            related: &install.related().collect::<Vec<_>>(),
            problem: Some(install.problem()),
            ..Definition::plain(&install, &install.columns)
        })
    }
}
