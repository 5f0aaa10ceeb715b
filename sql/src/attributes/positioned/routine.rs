//! The vocabulary of a list's routine, and the functions that `functions` puts in front of it.

use std::ops::Deref;

use askama::Template;

use super::Spec;
use super::sparse::{SPARSE_EDGE, Seek};
use super::template::Install;
use crate::attributes::helpers::{Argument, Function, Helpers, Published, Relation, Request, Task};
use crate::text::join::Joined;
use crate::text::quote::{Ident, literal};
use crate::vocabulary::columns::Columns;
use crate::vocabulary::names::Names;
use crate::vocabulary::prelude::*;
use crate::{Attribute, TableSpec};

#[derive(Template)]
#[template(path = "positioned/routine.sql", escape = "none")]
pub(super) struct Routine<'a> {
    unit: &'a Install<'a>,
    /// The groups of all the table's lists, this one's first.
    deciding: Columns,
    neighbours: Vec<Neighbour>,
}

/// Another `#[positioned]` of the table.
struct Neighbour {
    /// The setting for its requests.
    request: String,
    position: Ident,
    /// With the slots that they have among `deciding`.
    group: Columns,
    /// A row that changes its list changes this one too.
    follows: bool,
}

impl<'a> Deref for Routine<'a> {
    type Target = Install<'a>;

    fn deref(&self) -> &Install<'a> {
        self.unit
    }
}

impl<'a> Routine<'a> {
    pub fn new(unit: &'a Install<'a>, own: &Spec, table: &TableSpec) -> Self {
        let others = || {
            table.attributes.iter().filter_map(|it| match it {
                Attribute::Positioned(list) if list.column != own.column => Some(list),
                _ => None,
            })
        };
        let groups = others().flat_map(|list| &list.group);
        let deciding = Columns::new("group", own.group.iter().chain(groups));
        let neighbour = |list: &Spec| Neighbour {
            request: Names::new(&list.id(&table.table)).setting("request"),
            position: Ident::new(&list.column),
            group: deciding.part(&list.group),
            follows: list.columns().any(|column| own.group.contains(column)),
        };
        Self {
            unit,
            neighbours: others().map(neighbour).collect(),
            deciding,
        }
    }

    /// Where row `t` stands.
    fn standing(&self) -> String {
        let (key, groups) = (self.key.aliased("t"), self.deciding.aliased("t"));
        format!("{key}, {groups}, t.{} AS position", self.position)
    }

    fn not_in_list(&self) -> String {
        literal(self.spec.not_in_list())
    }

    fn has_followers(&self) -> bool {
        self.neighbours.iter().any(|list| list.follows)
    }

    /// Gives the key in `row` the group of `arrival`, where the two share columns.
    fn rekey(&self, row: &str, arrival: &str) -> String {
        let shared = self.key.with_slots().filter_map(|(column, slot)| {
            let (_, source) = self.group.with_slots().find(|(it, _)| *it == column)?;
            Some(format!("{row}.{slot} := {arrival}.{source};"))
        });
        shared.joined("\n")
    }
}

impl Neighbour {
    /// Whether the action can change one of its lists.
    fn is_concerned(&self) -> &str {
        match self.follows {
            true => "action NOT IN ('lock', 'reorder')",
            false => "action IN ('insert', 'hold', 'remove')",
        }
    }

    /// The variables that say which.
    fn versions(&self) -> impl Iterator<Item = &str> {
        let all = ["own", "arrival", "other", "exchange"];
        all.into_iter()
            .take(if self.follows { all.len() } else { 1 })
    }

    fn groups(&self) -> String {
        (self.versions().map(|it| self.group.as_json(it))).joined(",\n")
    }

    fn has(&self, row: &str) -> String {
        (self.versions().map(|it| self.group.alike(row, it))).joined("\nOR ")
    }
}

impl Install<'_> {
    pub fn functions(&self) -> Option<Published<'_>> {
        use Argument::*;
        let names = self.spec.functions.as_ref()?;
        let row = Values("row", "", &self.key);
        let target = Values("target", "target_", &self.key);
        let new = Request::new;
        let to = |relation| new(Task::Move).to(relation);
        let mut all = vec![
            Function::new("move_to", new(Task::Move), &[row, Number("position")]),
            Function::new(
                "move_by",
                to(Relation::Distance),
                &[row, Number("distance")],
            ),
            Function::new("move_before", to(Relation::Before), &[row, target]),
            Function::new("move_after", to(Relation::After), &[row, target]),
            Function::new("swap_with", to(Relation::Swap), &[row, target]),
            Function::new("reorder", new(Task::Reorder), &[Keys(&self.key)]),
            Function::new("remove", new(Task::Remove), &[row]),
            Function::new(
                "lock_list",
                new(Task::Lock).to(Relation::Group),
                &[Values("group", "", &self.group)],
            ),
        ];
        if self.group.len() > 0 {
            let group = Values("group", "to_", &self.group);
            let arguments = [row, group, OptionalNumber("position")];
            all.push(Function::new(
                "move_to_group",
                to(Relation::Group),
                &arguments,
            ));
        }
        Some(Published::new(names, &self.table.as_named(), all))
    }
}
