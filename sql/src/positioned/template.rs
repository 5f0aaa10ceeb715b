//! The vocabulary of `templates/positioned`.

use std::fmt::Display;

use askama::Template;

use super::{Lock, NewAt, Skip, Spec};
use crate::columns::{Columns, NullPattern};
use crate::names::{FiringOrder, Names};
use crate::quote::Ident;
use crate::table::Table;
use crate::{Attribute, TableName, TableSpec, TriggerError, UnitId};

#[derive(Template)]
#[template(path = "positioned/install.sql", escape = "none")]
pub(super) struct Install<'a> {
    names: Names,
    table: Table,
    key: Columns,
    group: Columns,
    patterns: Vec<NullPattern>,
    position: Ident,
    start: i64,
    new_at_start: bool,
    skip: Option<&'a Skip>,
    /// False if one lock row serves the whole table.
    lock_per_list: bool,
    /// With `lock = "table"`, the columns whose update has to queue.
    queued_columns: Option<Columns>,
    /// The columns other than the position that decide which list a row is in, and the key.
    membership: Columns,
    locks: String,
    log: String,
    pub columns: Columns,
    pub index: Columns,
}

impl<'a> Install<'a> {
    pub fn new(spec: &'a Spec, table: &TableSpec, id: &UnitId) -> Self {
        let names = Names::new(id);
        let group = Columns::new("group", &spec.group);
        Self {
            table: Table::new(&table.table),
            key: Columns::new("key", &table.key),
            patterns: group.null_patterns(),
            group,
            position: Ident::new(&spec.column),
            start: spec.start,
            new_at_start: spec.new_at == NewAt::Start,
            skip: spec.skip_if.as_ref(),
            lock_per_list: spec.lock == Lock::Group && !spec.group.is_empty(),
            queued_columns: (spec.lock == Lock::Table).then(|| queued_columns(table)),
            membership: Columns::new(
                "column",
                spec.columns()
                    .filter(|&column| *column != spec.column)
                    .chain(&table.key),
            ),
            locks: qualified(&names, "locks"),
            log: qualified(&names, "log"),
            columns: Columns::new("column", table.key.iter().chain(spec.columns())),
            index: Columns::new("column", spec.group.iter().chain([&spec.column])),
            names,
        }
    }

    pub fn object(&self, role: &str) -> String {
        qualified(&self.names, role)
    }

    fn first_trigger(&self, role: &str) -> String {
        self.names.first_trigger(FiringOrder::Positioned, role)
    }

    fn last_trigger(&self, role: &str) -> String {
        self.names.last_trigger(FiringOrder::Positioned, role)
    }

    /// The name, as a constant, of a setting that belongs to this unit in this schema alone.
    fn setting(&self, role: &str) -> String {
        format!("'{}${{schema_tag}}'", self.names.setting(role))
    }

    /// Reads such a setting: NULL or empty if it is not set.
    fn get(&self, role: &str) -> String {
        format!("current_setting({}, true)", self.setting(role))
    }

    /// The list that a row of the user's table is in.
    fn list_of(&self, row: &str) -> String {
        format!("ROW({}, NULL)::{}", self.group.of(row), self.locks)
    }

    /// The list that the group slots of `row` name.
    fn list_in(&self, row: &str) -> String {
        format!("ROW({}, NULL)::{}", self.group.slots_of(row), self.locks)
    }

    fn skipped(&self, row: &str) -> String {
        skipped(self.skip, row)
    }

    /// The row is in a list but has no position, or the other way round.
    fn stray(&self, row: &str) -> String {
        let unnumbered = format!("({} IS NULL)", self.position.of(row));
        match self.skip {
            Some(_) => format!("({unnumbered} <> {})", self.skipped(row)),
            None => unnumbered,
        }
    }

    /// For a trigger's condition. Unlike a row comparison, this reads the same after a dump.
    fn or_regrouped(&self) -> String {
        let differs = |column| format!(" OR OLD.{column} IS DISTINCT FROM NEW.{column}");
        self.group.iter().map(differs).collect()
    }

    /// The row is in a list, or has a position.
    fn concerned(&self, row: &str) -> String {
        match self.skip {
            Some(_) => format!(
                "({row}.{} IS NOT NULL OR NOT {})",
                self.position,
                self.skipped(row)
            ),
            None => "true".to_owned(),
        }
    }

    /// All that a row's place depends on.
    fn place(&self, row: &str) -> impl Iterator<Item = String> {
        let columns = self
            .key
            .iter()
            .chain(self.group.iter())
            .chain([&self.position]);
        let skipped = self.skip.map(|_| self.skipped(row));
        columns
            .map(move |column| format!("{row}.{column}"))
            .chain(skipped)
    }

    fn version(&self, row: &str) -> String {
        self.place(row).collect::<Vec<_>>().join(", ")
    }

    /// The versions of all rows, as an array for each column.
    fn gathered(&self, row: &str) -> String {
        let arrays = self.place(row).map(|value| format!("array_agg({value})"));
        arrays.collect::<Vec<_>>().join(", ")
    }

    /// The row is still in the list and at the position that the slots of `read` say.
    fn is_as_read(&self, row: &str, read: &str) -> String {
        let (group, position) = (self.group.of(row), self.position.of(row));
        let slots = self.group.slots_of(read);
        format!("({group}, {position}) IS NOT DISTINCT FROM ({slots}, {read}.position)")
    }

    /// Sets the position of `NEW`. PL/pgSQL cannot assign to a field with an escaped name.
    fn assign(&self, value: impl Display) -> String {
        if self.position.is_escaped() {
            let name = self.position.literal();
            return format!(
                "NEW := jsonb_populate_record(NEW, jsonb_build_object({name}, {value}));"
            );
        }
        format!("NEW.{} := {value};", self.position)
    }

    /// Two versions of a row differ in something that its list depends on.
    fn differs(&self, old: &str, new: &str) -> String {
        let version = |row| {
            let (group, key) = (self.group.slots_of(row), self.key.slots_of(row));
            format!("({group}, {key}, {row}.position, {row}.stray)")
        };
        format!("({} IS DISTINCT FROM {})", version(old), version(new))
    }

    fn blocked_message(&self) -> String {
        format!(
            "format('a trigger or rule on %s kept a row from being renumbered; '\n            \
             'make it let shifts pass', {})",
            self.table.label()
        )
    }
}

#[derive(Template)]
#[template(path = "positioned/check.sql", escape = "none")]
pub(super) struct Check<'a> {
    table: String,
    group: Columns,
    position: Ident,
    start: i64,
    skip: Option<&'a Skip>,
}

impl<'a> Check<'a> {
    pub fn new(spec: &'a Spec, table: &TableName) -> Self {
        Self {
            table: table.quoted(),
            group: Columns::new("group", &spec.group),
            position: Ident::new(&spec.column),
            start: spec.start,
            skip: spec.skip_if.as_ref(),
        }
    }

    fn skipped(&self, row: &str) -> String {
        skipped(self.skip, row)
    }
}

fn qualified(names: &Names, role: &str) -> String {
    format!("${{schema}}.\"{}\"", names.object(role))
}

fn skipped(skip: Option<&Skip>, row: &str) -> String {
    match skip {
        Some(Skip::NotNull(column)) => format!("({} IS NOT NULL)", Ident::new(column).of(row)),
        Some(Skip::True(column)) => format!("({} IS TRUE)", Ident::new(column).of(row)),
        None => "false".to_owned(),
    }
}

/// The lists of one table share their rows, so a write to any that locks the table takes the
/// locks of them all.
fn queued_columns(table: &TableSpec) -> Columns {
    let lists = table
        .attributes
        .iter()
        .map(|Attribute::Positioned(spec)| spec);
    let columns = lists
        .filter(|spec| spec.lock == Lock::Table)
        .flat_map(Spec::columns);
    Columns::new("column", table.key.iter().chain(columns))
}
