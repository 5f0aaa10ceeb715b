//! The ways in which a row depends on another: by `follows`, and as a node of a tree.

use super::{Follows, Spec};
use crate::attributes::nested_set::{self, OnDelete, Root};
use crate::text::quote::Ident;
use crate::vocabulary::columns::Columns;
use crate::vocabulary::names::{LINK_ROLE, Names};
use crate::vocabulary::table::{Related, Table};
use crate::{TableName, TableSpec, UnitId};

pub(super) struct Relation<'a> {
    /// Ends the roles of its objects, and stands for it in the table of followers.
    pub name: &'static str,
    pub parent: Related,
    /// As the caller's own queries name that.
    pub parent_name: TableName,
    /// The parent's column for the time of a delete.
    pub mark: Ident,
    /// The parent's columns that are referred to, and those that refer to them.
    pub referenced: Columns,
    pub referring: Columns,
    /// The parent is a row of the same table.
    pub is_own: bool,
    pub on_delete: OnDelete,
    pub tree: Option<&'a nested_set::Spec>,
}

impl<'a> Relation<'a> {
    pub fn following(follows: &Follows, table: &TableSpec) -> Self {
        let Follows {
            parent: name,
            column,
            key,
        } = follows;
        let mut parent = Related::new(name, &table.table, key.to.iter().chain([column]));
        parent.table.may_be_partitioned = true;
        Self {
            name: "parent",
            parent_name: match parent.table.schema {
                Some(_) => parent.table.as_named(),
                None => name.clone(),
            },
            parent,
            mark: Ident::new(column),
            referenced: Columns::new("key", &key.to),
            referring: Columns::new("key", &key.from),
            is_own: *name == table.table,
            on_delete: OnDelete::Cascade,
            tree: None,
        }
    }

    pub fn of_tree(tree: &'a nested_set::Spec, spec: &Spec, table: &TableSpec) -> Self {
        Self {
            name: "tree",
            parent: Related::new(&table.table, &table.table, &table.key),
            parent_name: table.table.clone(),
            mark: Ident::new(&spec.column),
            referenced: Columns::new("key", &table.key),
            referring: Columns::new("key", [&tree.parent]),
            is_own: true,
            on_delete: tree.on_delete,
            tree: Some(tree),
        }
    }

    /// The rule that the rows follow.
    pub fn term(&self) -> String {
        let (parent, referring) = (self.parent.table.as_named(), self.referring.list());
        format!("({referring}) follows {parent}.{}", self.mark)
    }

    pub fn role(&self, stem: &str) -> String {
        format!("{stem}_{}", self.name)
    }

    /// The catalog tells the triggers on other tables by their prefix.
    pub fn role_on_parent(&self, stem: &str) -> String {
        match self.is_own {
            true => self.role(stem),
            false => format!("{LINK_ROLE}{stem}"),
        }
    }

    pub fn table(&self) -> &Table {
        &self.parent.table
    }

    pub fn cascades(&self) -> bool {
        self.on_delete == OnDelete::Cascade
    }

    /// Row `child` refers to `values`.
    pub fn leads_to(&self, child: &str, values: &str) -> String {
        let referring = self.referring.of(child);
        match self.tree.is_some_and(|tree| tree.root == Root::Zero) {
            true => format!("({referring}) = ({values}) AND {referring} <> 0"),
            false => format!("({referring}) = ({values})"),
        }
    }

    /// Row `child` refers to row `parent`.
    pub fn joins(&self, child: &str, parent: &str) -> String {
        self.leads_to(child, &self.referenced.of(parent))
    }

    /// Row `child` refers to the row whose key is in the slots of `change`.
    pub fn is_under(&self, child: &str, change: &str) -> String {
        self.leads_to(child, &self.referenced.slots_of(change))
    }
}

/// A list or a tree of the table, as far as it has to be locked.
pub(super) struct Neighbour {
    pub names: Names,
    pub group: Columns,
    /// A list's position, or a tree's left key.
    pub place: Ident,
}

impl Neighbour {
    pub fn new(id: &UnitId, group: &[String], place: &str) -> Self {
        Self {
            names: Names::new(id),
            group: Columns::new("group", group),
            place: Ident::new(place),
        }
    }
}
