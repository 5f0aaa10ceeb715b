//! `#[nested_set]`: trees whose keys follow from a parent column.

mod declaration;
mod routine;
mod sorting;
mod sparse;
mod template;

pub use self::sorting::Sort;
use super::helpers::FunctionNames;
use crate::unit::{Definition, Draft};
use crate::{Channel, Invariant, Lock, TableName, TableSpec, Unit, UnitId};

/// The `#[nested_set]` attribute. Its table has a key of one column.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spec {
    /// The columns whose values name a tree.
    pub tree: Vec<String>,
    /// The column that holds the parent's key.
    pub parent: String,
    /// What that column holds for a root.
    pub root: Root,
    /// The column of the left key.
    pub left: String,
    /// The column of the right key.
    pub right: String,
    /// The column that holds the distance from the root.
    pub level: Option<String>,
    /// What becomes of a deleted node's children.
    pub on_delete: OnDelete,
    /// The columns that sort siblings; none if they stay as placed.
    pub order_by: Vec<Sort>,
    /// The greatest level that a node may have.
    pub max_depth: Option<u32>,
    /// The column of `#[soft_delete]`. Helpers pass over the nodes that have a time in it.
    pub soft_delete: Option<String>,
    /// A left key that a statement writes is discarded.
    pub force: bool,
    /// The keys only nest, and have gaps between them.
    pub sparse: bool,
    /// What writers lock.
    pub lock: Lock,
    /// The names under which any client can call the helpers.
    pub functions: Option<FunctionNames>,
}

/// What the parent column holds for a root.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Root {
    /// NULL
    Null,
    /// 0
    Zero,
}

/// What becomes of a deleted node's children.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnDelete {
    /// They are deleted too.
    Cascade,
    /// They take its place.
    Promote,
    /// The delete fails.
    Restrict,
    /// They become roots.
    Orphan,
}

impl Spec {
    pub(crate) fn channel(&self, table: &TableName) -> Channel {
        Channel::new(&self.id(table), &self.left)
    }

    pub(crate) fn unit(&self, table: &TableSpec, draft: &Draft) -> Unit {
        let install = template::Install::new(self, table, &draft.id);
        draft.define(Definition {
            adopt: Some(if self.sparse { "spread" } else { "repair" }),
            indexes: &install.indexes,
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
        let check = template::Check::new(self, table, &id);
        Invariant::new(id, check, &[&table.table], self.channel(&table.table))
    }

    pub(crate) fn id(&self, table: &TableName) -> UnitId {
        UnitId {
            table: table.clone(),
            attribute: self.name(),
        }
    }

    pub(crate) fn name(&self) -> String {
        format!("nested_set({})", self.left)
    }

    /// The columns that a writer changes to move a node, apart from its left key.
    fn placing_columns(&self) -> impl Iterator<Item = &String> {
        let sorted = self.order_by.iter().map(|it| &it.column);
        self.tree.iter().chain([&self.parent]).chain(sorted)
    }

    /// The columns that the triggers compute.
    pub(crate) fn derived_columns(&self) -> impl Iterator<Item = &String> {
        [&self.left, &self.right].into_iter().chain(&self.level)
    }

    /// All that says where a node stands.
    pub(crate) fn columns(&self) -> impl Iterator<Item = &String> {
        self.placing_columns().chain(self.derived_columns())
    }
}
