//! The vocabulary of a tree's routine, and the functions that `functions` puts in front of it.

use std::ops::Deref;

use askama::Template;

use super::Root;
use super::template::Install;
use crate::attributes::helpers::{Argument, Function, Helpers, Published, Relation, Request, Task};
use crate::vocabulary::columns::Columns;
use crate::vocabulary::prelude::*;

#[derive(Template)]
#[template(path = "nested_set/routine.sql", escape = "none")]
pub(super) struct Routine<'a> {
    unit: &'a Install,
    /// The index that has siblings in their order.
    by_parent: &'a Columns,
}

impl Deref for Routine<'_> {
    type Target = Install;

    fn deref(&self) -> &Install {
        self.unit
    }
}

impl<'a> Routine<'a> {
    pub fn new(unit: &'a Install) -> Self {
        let [_, _, by_parent] = &unit.indexes;
        Self { unit, by_parent }
    }

    /// Row `t` is a child of the goal's parent.
    fn is_child(&self) -> String {
        format!("t.{} = goal.parent", self.parent)
    }
}

#[derive(Template)]
#[template(path = "nested_set/routine_steps.sql", escape = "none")]
enum Steps<'a> {
    Read(&'a Routine<'a>, &'a str),
    Nth(&'a Routine<'a>, &'a str),
}

impl Install {
    pub fn functions(&self) -> Option<Published<'_>> {
        use Argument::*;
        let names = self.function_names.as_ref()?;
        let row = Values("row", "", &self.key);
        let target = Values("target", "target_", &self.key);
        let new = Request::new;
        let to = |relation| new(Task::Move).to(relation);
        let root = if self.zero_is_root {
            Root::Zero
        } else {
            Root::Null
        };
        let mut under = vec![row, Parent(&self.parent, root)];
        under.extend((!self.sorted).then_some(OptionalNumber("index")));
        let mut all = vec![
            Function::new("move_under", new(Task::Move), &under),
            Function::new("remove", new(Task::Remove), &[row]),
            Function::new(
                "lock_tree",
                new(Task::Lock).to(Relation::Group),
                &[Values("group", "", &self.group)],
            ),
        ];
        if !self.sorted {
            all.extend([
                Function::new("move_to", new(Task::Move), &[row, Number("index")]),
                Function::new("move_before", to(Relation::Before), &[row, target]),
                Function::new("move_after", to(Relation::After), &[row, target]),
            ]);
        }
        if self.group.len() > 0 {
            let arguments = [row, Values("group", "to_", &self.group)];
            all.push(Function::new(
                "move_to_tree",
                to(Relation::Group),
                &arguments,
            ));
        }
        Some(Published::new(names, &self.table.as_named(), all))
    }
}
