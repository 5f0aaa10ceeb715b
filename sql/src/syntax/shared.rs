//! The options that several attributes share.

use super::options::{Choices, Options, Result};
use crate::model::firing::{Level, Operation, Security};
use crate::{Lock, Scope};

/// Each column of a group doubles some of the SQL.
const LARGEST_GROUP: usize = 6;

pub(crate) const LOCKS: &Choices<Lock> = &[("group", Lock::Group), ("table", Lock::Table)];
pub(crate) const LEVELS: &Choices<Level> = &[("row", Level::Row), ("statement", Level::Statement)];
pub(crate) const INVOKER_FIRST: &Choices<Security> = &[
    ("invoker", Security::Invoker),
    ("definer", Security::Definer),
];
pub(crate) const OPERATIONS: &Choices<Operation> = &[
    ("insert", Operation::Insert),
    ("update", Operation::Update),
    ("delete", Operation::Delete),
    ("truncate", Operation::Truncate),
];

impl Options {
    pub fn operations(self, name: &str, operations: &[Operation]) -> Self {
        self.list(name, operations.iter().map(|it| it.name()))
    }

    /// The names are those for the columns that count, and for those that do not.
    pub fn scope(self, [only, except]: [&str; 2], scope: &Scope) -> Self {
        match scope {
            Scope::Watch(columns) => self.list(only, columns),
            Scope::Ignore(columns) => self.list(except, columns),
        }
    }

    pub fn take_scope(&mut self, [only, except]: [&str; 2]) -> Result<Scope> {
        Ok(match self.take_list(only)? {
            none if none.is_empty() => Scope::Ignore(self.take_list(except)?),
            columns => Scope::Watch(columns),
        })
    }

    /// The columns that name a list or a tree.
    pub fn take_grouping(&mut self, name: &str) -> Result<Vec<String>> {
        let columns = Some(self.take_list(name)?).filter(|it| it.len() <= LARGEST_GROUP);
        columns.ok_or_else(|| self.unknown_value(name))
    }

    /// Among the table's guards or triggers, from 1.
    pub fn place(self, place: usize) -> Self {
        self.number("place", i64::try_from(place).ok().filter(|&it| it != 1))
    }

    pub fn take_place(&mut self) -> Result<usize> {
        Ok(self.take_number("place")?.unwrap_or(1))
    }
}
