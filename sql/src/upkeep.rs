//! What lists and trees have in common: groups of rows that are locked, logged and renumbered.
//! This is the vocabulary of `templates/unit`.

use std::fmt::Display;

use crate::columns::{Columns, NullPattern};
use crate::names::{FiringOrder, Names};
use crate::table::Table;
use crate::{TableSpec, UnitId};

/// What writers lock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lock {
    /// The lists or trees they change.
    Group,
    /// All of them at once, before any row.
    Table,
}

pub(crate) struct Upkeep {
    pub names: Names,
    firing_order: FiringOrder,
    pub table: Table,
    pub key: Columns,
    pub group: Columns,
    pub patterns: Vec<NullPattern>,
    /// False if one lock row serves the whole table.
    pub lock_per_group: bool,
    /// With `lock = "table"`, the columns whose update has to queue.
    pub queued_columns: Option<Columns>,
    pub locks: String,
    pub log: String,
}

impl Upkeep {
    pub fn new(
        id: &UnitId,
        firing_order: FiringOrder,
        table: &TableSpec,
        group: &[String],
        lock: Lock,
    ) -> Self {
        let names = Names::new(id);
        let group = Columns::new("group", group);
        Self {
            firing_order,
            table: Table::of_entity(table),
            key: Columns::new("key", &table.key),
            patterns: group.null_patterns(),
            lock_per_group: lock == Lock::Group && group.len() > 0,
            queued_columns: (lock == Lock::Table)
                .then(|| Columns::new("column", table.queued_columns())),
            locks: names.qualified("locks"),
            log: names.qualified("log"),
            group,
            names,
        }
    }

    pub fn object(&self, role: &str) -> String {
        self.names.qualified(role)
    }

    pub fn first_trigger(&self, role: &str) -> String {
        self.names.first_trigger(self.firing_order, role)
    }

    pub fn last_trigger(&self, role: &str) -> String {
        self.names.last_trigger(self.firing_order, role)
    }

    pub fn get(&self, role: &str) -> String {
        self.names.hint(role).get()
    }

    pub fn set(&self, role: &str, value: impl Display) -> String {
        self.names.hint(role).set(value)
    }

    pub fn clear(&self, role: &str) -> String {
        self.names.hint(role).clear()
    }

    /// The group that a row of the user's table is in.
    pub fn group_of(&self, row: &str) -> String {
        format!("ROW({}, NULL)::{}", self.group.of(row), self.locks)
    }

    /// The group that the slots of `row` name.
    pub fn group_in(&self, row: &str) -> String {
        format!("ROW({}, NULL)::{}", self.group.slots_of(row), self.locks)
    }

    pub fn blocked_message(&self) -> String {
        format!(
            "format('a trigger or rule on %s kept a row from being renumbered; '\n            \
             'make it let shifts pass', {})",
            self.table.label()
        )
    }
}
