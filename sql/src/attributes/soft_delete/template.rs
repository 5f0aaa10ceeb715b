//! The vocabulary of `templates/soft_delete`.

use std::fmt::Display;
use std::ops::Deref;

use askama::Template;

use super::Spec;
use super::relation::{Neighbour, Relation};
use crate::attributes::FiringOrder;
use crate::attributes::auto_fill::Stamps;
use crate::attributes::helpers::Helpers;
use crate::attributes::nested_set::{OnDelete, Root};
use crate::attributes::upkeep::Upkeep;
use crate::text::hash::hash;
use crate::text::quote::{Ident, MAX_NAME_BYTES};
use crate::vocabulary::columns::Columns;
use crate::vocabulary::names::Names;
use crate::vocabulary::prelude::*;
use crate::vocabulary::problem::problem_of;
use crate::vocabulary::table::Table;
use crate::{Attribute, Lock, TableName, TableSpec};

/// The digits that keep apart the names that had to be cut.
const HASH_LENGTH: usize = 8;

#[derive(Template)]
#[template(path = "soft_delete/install.sql", escape = "none")]
pub(super) struct Install<'a> {
    upkeep: Upkeep,
    spec: &'a Spec,
    whole: &'a TableSpec,
    mark: Ident,
    pub columns: Columns,
    /// `follows` comes before the tree.
    pub relations: Vec<Relation<'a>>,
    lists: Vec<Neighbour>,
    tree: Option<Neighbour>,
    forced: Vec<Names>,
    /// The table that outlives the unit.
    followers: Table,
}

#[derive(Template)]
#[template(path = "soft_delete/problem.sql", escape = "none")]
struct Problem<'a>(&'a Install<'a>);

problem_of!(Install<'a>);

#[derive(Template)]
#[template(path = "soft_delete/routine.sql", escape = "none")]
struct Routine<'a> {
    unit: &'a Install<'a>,
}

#[derive(Template)]
#[template(path = "soft_delete/check.sql", escape = "none")]
pub(super) struct Check<'a> {
    pub unit: &'a Install<'a>,
}

/// Runs of SQL that several functions share.
#[derive(Template)]
#[template(path = "soft_delete/steps.sql", escape = "none")]
enum Steps<'a> {
    Settings,
    Formats,
    Lock(&'a Neighbour, &'a dyn Display),
    LockParents(&'a Install<'a>, &'a Relation<'a>, &'a str),
    Admit(&'a Install<'a>, &'a Relation<'a>, &'a str),
    Entry(&'a Install<'a>, &'a str),
    Remember(&'a Install<'a>, &'a dyn Display),
    Recall(&'a Install<'a>, &'a Neighbour, &'a str),
    Follows(&'a Install<'a>, &'a Relation<'a>, &'a str),
    IsChanged(&'a Relation<'a>, &'a str),
    BeginPlacing(&'a Install<'a>),
    EndPlacing(&'a Install<'a>),
}

impl Deref for Install<'_> {
    type Target = Upkeep;

    fn deref(&self) -> &Upkeep {
        &self.upkeep
    }
}

impl<'a> Install<'a> {
    pub fn new(spec: &'a Spec, table: &'a TableSpec) -> Self {
        let name = &table.table;
        let mut relations =
            Vec::from_iter(spec.follows.iter().map(|it| Relation::following(it, table)));
        let mut columns = Vec::from_iter(table.key.iter().chain([&spec.column]));
        columns.extend(spec.follows.iter().flat_map(|it| &it.key.from));
        let (mut lists, mut tree) = (Vec::new(), None);
        for attribute in &table.attributes {
            match attribute {
                Attribute::Positioned(it) => {
                    lists.push(Neighbour::new(&it.id(name), &it.group, &it.column));
                }
                Attribute::NestedSet(it) => {
                    tree = Some(Neighbour::new(&it.id(name), &it.tree, &it.left));
                    relations.push(Relation::of_tree(it, spec, table));
                    columns.push(&it.parent);
                }
                _ => {}
            }
        }
        let order = FiringOrder::SoftDelete;
        Self {
            upkeep: Upkeep::new(&spec.id(name), "row", order, table, &[], Lock::Group),
            spec,
            whole: table,
            mark: Ident::new(&spec.column),
            columns: Columns::new("column", columns),
            relations,
            lists,
            tree,
            forced: table.forced_units().iter().map(Names::new).collect(),
            followers: Table::new(&TableName::new(None, &followers_of(&name.name))),
        }
    }

    pub fn routine(&self) -> String {
        Routine { unit: self }.to_string()
    }

    /// The relation whose parent is in another table, if there is one.
    pub fn other_table(&self) -> Option<&Relation<'a>> {
        self.relations.iter().find(|it| !it.is_own)
    }

    /// The relation that is not this one.
    fn beside(&self, relation: &Relation) -> Option<&Relation<'a>> {
        self.relations.iter().find(|it| it.name != relation.name)
    }

    /// The column that the triggers write.
    fn written(&self) -> Columns {
        Columns::new("column", [&self.spec.column])
    }

    fn has_followers(&self) -> bool {
        self.relations.iter().any(Relation::cascades)
    }

    fn compared(&self) -> Vec<(&Table, &Columns)> {
        let parents = self.relations.iter().map(|it| (it.table(), &it.referenced));
        parents.chain([(&self.table, &self.key)]).collect()
    }

    /// The tables that the triggers lock or write rows of.
    fn reached(&self) -> Vec<(&Table, &str)> {
        let tables = self.other_table().map(Relation::table).into_iter();
        tables
            .chain([&self.table])
            .map(|it| (it, UPDATES))
            .collect()
    }

    fn function(&self, relation: &Relation, stem: &str) -> String {
        self.qualified(&relation.role(stem))
    }

    /// A row trigger whose work the table's lists get to see.
    fn before_lists(&self, relation: &Relation, stem: &str) -> String {
        (self.names).last_trigger(FiringOrder::Guard, &relation.role(stem))
    }
}

/// Unlike the names of the unit's objects, this one has no tag, and so is not dropped with them.
fn followers_of(table: &str) -> String {
    let name = format!("_ot{OBJECT_FORMAT}_followers_{table}");
    if name.len() <= MAX_NAME_BYTES {
        return name;
    }
    let stem = &name[..name.floor_char_boundary(MAX_NAME_BYTES - HASH_LENGTH)];
    format!("{stem}{}", hash(table, HASH_LENGTH))
}
