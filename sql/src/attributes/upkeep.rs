//! What lists and trees have in common: groups of rows that are locked, logged and renumbered.
//! This is the vocabulary of `templates/upkeep`.

use std::fmt::Display;

use askama::Template;

use crate::attributes::FiringOrder;
use crate::vocabulary::columns::{Columns, NullPattern};
use crate::vocabulary::hint::Hint;
use crate::vocabulary::names::Names;
use crate::vocabulary::prelude::*;
use crate::vocabulary::table::Table;
use crate::{Lock, TableSpec, UnitId};

pub(crate) struct Upkeep {
    /// What a group is called, and the functions' variable for one.
    pub noun: &'static str,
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
    /// What the triggers do to the table's rows.
    pub commands: &'static str,
    pub locks: String,
    pub log: String,
}

impl Upkeep {
    pub(super) fn new(
        id: &UnitId,
        noun: &'static str,
        firing_order: FiringOrder,
        table: &TableSpec,
        group: &[String],
        lock: Lock,
    ) -> Self {
        let names = Names::new(id);
        let group = Columns::new("group", group);
        Self {
            noun,
            firing_order,
            table: table.own_table(),
            key: Columns::new("key", &table.key),
            patterns: group.null_patterns(),
            lock_per_group: lock == Lock::Group && group.len() > 0,
            queued_columns: (lock == Lock::Table)
                .then(|| Columns::new("column", table.queued_columns())),
            commands: UPDATES,
            locks: names.qualified("locks"),
            log: names.qualified("log"),
            group,
            names,
        }
    }

    /// For a unit whose triggers delete rows too.
    pub(super) fn deleting(self, deletes: bool) -> Self {
        let commands = if deletes { DELETES } else { self.commands };
        Self { commands, ..self }
    }

    pub fn qualified(&self, role: &str) -> String {
        self.names.qualified(role)
    }

    pub fn first_trigger(&self, role: &str) -> String {
        self.names.first_trigger(self.firing_order, role)
    }

    pub fn last_trigger(&self, role: &str) -> String {
        self.names.last_trigger(self.firing_order, role)
    }

    /// In a sparse unit, a call for the first number that is too high.
    pub fn edge(&self) -> String {
        self.qualified("edge") + "()"
    }

    /// The same for the number that a group's first follows.
    pub fn origin(&self) -> String {
        self.qualified("origin") + "()"
    }

    pub fn hint(&self, role: &str) -> Hint {
        self.names.hint(role)
    }

    /// A row of the log's type, as text that reads back the same.
    pub fn as_text(&self, row: &str) -> String {
        format!(
            "CASE WHEN current_setting('datestyle') ^@ 'ISO' AND current_setting('extra_float_digits')::integer > 0\n    \
             THEN {row}::text ELSE {}({row}) END",
            self.qualified("as_text")
        )
    }

    /// The group that a row of the user's table is in.
    pub fn group_of(&self, row: &str) -> String {
        format!("ROW({}, NULL)::{}", self.group.of(row), self.locks)
    }

    /// The group that the slots of `row` name.
    pub fn group_in(&self, row: &str) -> String {
        format!("ROW({}, NULL)::{}", self.group.slots_of(row), self.locks)
    }
}

/// Parts of the `setup` function.
#[derive(Template)]
#[template(path = "upkeep/setup.sql", escape = "none")]
pub(super) enum Setup<'a> {
    Opening(&'a Upkeep, &'a Columns, &'a str),
    CreateIndex(&'a Upkeep, &'a str, &'a Columns),
    CreateLocks(&'a Upkeep),
}

/// What can be wrong with a column that is numbered.
#[derive(Template)]
#[template(path = "upkeep/numbering.sql", escape = "none")]
pub(super) enum Numbering<'a> {
    Requirements(&'a Upkeep, &'a Columns),
    IsNoInteger,
    NotAnInteger,
    /// Takes the names, as literals, of all the columns that must be one.
    NoBigint(&'a dyn Display),
    ActedOn,
    StrictDomain(&'a dyn Display, &'a dyn Display, &'a str),
    ImmediateUnique(&'a Upkeep, bool),
}

/// The functions that lock a group.
#[derive(Template)]
#[template(path = "upkeep/locking.sql", escape = "none")]
pub(super) enum Locking<'a> {
    CreateFunctions(&'a Upkeep, &'a str, &'a str),
    LockAll(&'a Upkeep, &'a str),
    TakeOver(&'a Upkeep),
}

/// How a shift is made known.
#[derive(Template)]
#[template(path = "upkeep/shifts.sql", escape = "none")]
pub(super) enum Shifts<'a> {
    CreateTable(&'a Upkeep),
    CreateFunctions(&'a Upkeep),
    Declare,
    Begin(&'a Upkeep),
    End(&'a Upkeep),
    BlockedMessage(&'a Table),
}

/// How one statement's writes are followed.
#[derive(Template)]
#[template(path = "upkeep/writes.sql", escape = "none")]
pub(super) enum Writes<'a> {
    Lock(&'a Upkeep),
    CreateAsText(&'a Upkeep),
    WriteNote(&'a Upkeep, &'a str),
    Batch(&'a Upkeep),
    DeclareOthers(&'a Upkeep),
    Alone(&'a Upkeep),
    IsRequested(&'a Upkeep),
    AnswerRequest(&'a Upkeep),
    EndEntries(&'a Upkeep),
    SettleIfLast(&'a Upkeep),
}

/// The statement triggers.
#[derive(Template)]
#[template(path = "upkeep/triggers.sql", escape = "none")]
pub(super) enum Triggers<'a> {
    BeforeStatement(&'a Upkeep),
    AfterStatement(&'a Upkeep),
}

/// The numbers of a sparse unit.
pub(super) struct Range {
    /// They are below 2 to this power.
    pub bits: u32,
    /// They reach as far below zero, or else are all above it.
    pub is_signed: bool,
    /// Neighbours get at most 2 to this power between them.
    pub stride_bits: u32,
}

/// The arithmetic of sparse numbers.
#[derive(Template)]
#[template(path = "upkeep/spacing.sql", escape = "none")]
pub(super) enum Spacing<'a> {
    CreateFunctions(&'a Upkeep, &'a Range),
    Widen(&'a Upkeep, &'a Range),
    IsRoomy(&'a Upkeep, &'a Range),
    Between(&'a Upkeep, &'a str, &'a str, &'a str),
}
