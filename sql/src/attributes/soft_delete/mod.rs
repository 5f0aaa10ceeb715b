//! `#[soft_delete]`: a `DELETE` that marks its rows, and the rows that go and come back with them.

mod declaration;
mod relation;
mod template;

use super::cascade_touch::ForeignKey;
use crate::unit::{Definition, Draft};
use crate::{Attribute, Channel, Invariant, StampKind, TableName, TableSpec, Unit, UnitId};

/// The `#[soft_delete]` attribute.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spec {
    /// The column that holds the time of the delete.
    pub column: String,
    /// Whether that has a zone.
    pub kind: StampKind,
    /// The parent that the rows go with.
    pub follows: Option<Follows>,
}

/// A parent whose rows are marked in the same way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Follows {
    /// Its table.
    pub parent: TableName,
    /// Its column for the time of a delete.
    pub column: String,
    /// From the child to it.
    pub key: ForeignKey,
}

impl Spec {
    pub(crate) fn name(&self) -> String {
        format!("soft_delete({})", self.column)
    }

    pub(crate) fn id(&self, table: &TableName) -> UnitId {
        UnitId {
            table: table.clone(),
            attribute: self.name(),
        }
    }

    pub(crate) fn unit(&self, table: &TableSpec, draft: &Draft) -> Unit {
        let install = template::Install::new(self, table);
        let rules = install.relations.iter().map(relation::Relation::term);
        draft.define(Definition {
            adopt: (!install.relations.is_empty()).then_some("repair"),
            related: &Vec::from_iter(install.other_table().map(|it| &it.parent)),
            terms: Some(rules.collect()),
            problem: Some(install.problem()),
            ..Definition::plain(&install, &install.columns)
        })
    }

    /// The block that does the work of its helpers.
    pub(crate) fn routine(&self, table: &TableSpec) -> String {
        template::Install::new(self, table).routine()
    }

    /// No kept row has a marked parent. `None` if the rows have no parents.
    pub(crate) fn invariant(&self, table: &TableSpec) -> Option<Invariant> {
        let (id, unit) = (self.id(&table.table), &template::Install::new(self, table));
        let parents = unit.relations.iter().map(|it| &it.parent_name);
        let tables = Vec::from_iter(parents.chain([&table.table]));
        let (check, channel) = (template::Check { unit }, Channel::by_delete(&id));
        (!unit.relations.is_empty()).then(|| Invariant::new(id, check, &tables, channel))
    }
}

impl TableSpec {
    /// Its `#[soft_delete]`.
    pub fn soft_delete(&self) -> Option<&Spec> {
        (self.attributes.iter()).find_map(|attribute| match attribute {
            Attribute::SoftDelete(spec) => Some(spec),
            _ => None,
        })
    }
}
