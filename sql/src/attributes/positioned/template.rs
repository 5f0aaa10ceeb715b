//! The vocabulary of `templates/positioned`.

use std::fmt::Display;
use std::ops::Deref;

use askama::Template;

use super::routine::Routine;
use super::sparse::{LOWER_EDGE, RANGE, SPARSE_EDGE, Sparse};
use super::{NewAt, Skip, Spec};
use crate::attributes::FiringOrder;
use crate::attributes::helpers::{Functions, Helpers};
use crate::attributes::upkeep::{
    Locking, Numbering, Setup, Shifts, Spacing, Triggers, Upkeep, Writes,
};
use crate::text::join::Joined;
use crate::text::quote::{Ident, literal};
use crate::vocabulary::columns::Columns;
use crate::vocabulary::prelude::*;
use crate::vocabulary::problem::problem_of;
use crate::{TableSpec, UnitId};

#[derive(Template)]
#[template(path = "positioned/install.sql", escape = "none")]
pub(super) struct Install<'a> {
    upkeep: Upkeep,
    pub spec: &'a Spec,
    /// With the table's other lists.
    whole: &'a TableSpec,
    pub position: Ident,
    pub start: i64,
    pub new_at_start: bool,
    /// Some rows are in no list.
    skips: bool,
    pub skip_null: bool,
    pub force: bool,
    pub sparse: bool,
    /// The columns other than the position that decide which list a row is in, and the key.
    membership: Columns,
    pub columns: Columns,
    pub index: Columns,
}

#[derive(Template)]
#[template(path = "positioned/problem.sql", escape = "none")]
struct Problem<'a>(&'a Install<'a>);

problem_of!(Install<'a>);

impl Deref for Install<'_> {
    type Target = Upkeep;

    fn deref(&self) -> &Upkeep {
        &self.upkeep
    }
}

impl<'a> Install<'a> {
    pub fn new(spec: &'a Spec, table: &'a TableSpec, id: &UnitId) -> Self {
        Self {
            spec,
            whole: table,
            upkeep: Upkeep::new(
                id,
                "list",
                FiringOrder::Positioned,
                table,
                &spec.group,
                spec.lock,
            ),
            position: Ident::new(&spec.column),
            start: spec.start,
            new_at_start: spec.new_at == NewAt::Start,
            skips: spec.has_marks() || spec.skip_null,
            skip_null: spec.skip_null,
            force: spec.force,
            sparse: spec.sparse,
            membership: Columns::new(
                "column",
                spec.columns()
                    .filter(|&column| *column != spec.column)
                    .chain(&table.key),
            ),
            columns: Columns::new("column", table.key.iter().chain(spec.columns())),
            index: Columns::new("column", spec.group.iter().chain([&spec.column])),
        }
    }

    pub fn routine(&self) -> String {
        Routine::new(self, self.spec, self.whole).to_string()
    }

    /// Which rows are in which list, and where it starts.
    pub fn terms(&self) -> Vec<String> {
        let (group, position) = (self.group.aliased("t"), &self.position);
        let skipped = self.skipped("t");
        vec![
            format!("(SELECT {group}, t.{position} AS position, {skipped} AS skipped FROM"),
            match self.sparse {
                true => "sparse positions".to_owned(),
                false => format!("s.low <> {} OR", self.start),
            },
        ]
    }

    /// Rows `t` and `n` have the same position in one list.
    fn is_at_one_place(&self) -> String {
        let (position, [t, n]) = (&self.position, ["t", "n"].map(|row| self.group.of(row)));
        format!("t.{position} = n.{position} AND ({t}) IS NOT DISTINCT FROM ({n})")
    }

    fn first_row(&self) -> String {
        if self.sparse {
            // Deletes leave the lock row, so only `repair` removes it, and no row is left then.
            return format!("{} t WHERE false", self.table);
        }
        let (rows, start, table) = (self.qualified("rows"), self.start, &self.table);
        let join =
            format!("{rows}(list, {start}, {start}) r\n        JOIN {table} t ON t.ctid = r.tuple");
        if !table.may_be_partitioned {
            return join;
        }
        // Each partition has a row at that address.
        format!(
            "{join} AND ({}) = ({})",
            self.key.of("t"),
            self.key.slots_of("r")
        )
    }

    fn is_empty(&self) -> String {
        self.has_no_rows("list")
    }

    fn has_no_rows(&self, list: impl Display) -> String {
        match self.sparse {
            true => format!(
                "{}({list}, {}) IS NULL",
                self.qualified("beside"),
                self.edge()
            ),
            false => format!("{}({list}) < {}", self.qualified("last"), self.start),
        }
    }

    /// A query for the lists that break the invariant. `or_crowded` adds the sparse ones that have no room.
    fn faults(&self, table: &dyn Display, or_crowded: bool) -> String {
        match self.sparse {
            true => Sparse::Faults(self, table, or_crowded).to_string(),
            false => Query::Faults(self, table).to_string(),
        }
    }

    /// `ends`, with the entry under `label` brought up to date.
    fn advanced_ends(&self) -> String {
        let front = match self.new_at_start {
            true => " || ',' || front",
            false => "",
        };
        format!("replace(ends, label || entry, label || last{front})")
    }

    /// As text.
    fn new_key(&self) -> String {
        format!("ROW({})::text", self.key.of("NEW"))
    }

    /// A constant for the table's name in quotes.
    fn quoted_table(&self) -> String {
        literal(&self.table.name.plainly_quoted())
    }

    /// What stands for the table in a statement's text, once its quotes are gone.
    fn table_word(&self) -> &str {
        let name = self.table.name.as_str();
        match name.chars().all(|c| c.is_alphanumeric() || c == '_') {
            true => name,
            false => "our_table",
        }
    }

    fn skipped(&self, row: &str) -> String {
        let marked = self.spec.skip_if.iter().map(|skip| match skip {
            Skip::NotNull(column) => format!("{} IS NOT NULL", Ident::new(column).of(row)),
            Skip::True(column) => format!("{} IS TRUE", Ident::new(column).of(row)),
        });
        let deleted = self.spec.soft_delete.iter();
        let marked =
            marked.chain(deleted.map(|it| format!("{} IS NOT NULL", Ident::new(it).of(row))));
        let ungrouped = (self.skip_null).then(|| format!("num_nulls({}) > 0", self.group.of(row)));
        match self.skips {
            true => format!("({})", marked.chain(ungrouped).joined(" OR ")),
            false => "false".to_owned(),
        }
    }

    /// The row is in a list but has no position, or the other way round.
    pub(super) fn stray(&self, row: &str) -> String {
        let unnumbered = format!("({} IS NULL)", self.position.of(row));
        match self.skips {
            true => format!("({unnumbered} <> {})", self.skipped(row)),
            false => unnumbered,
        }
    }

    /// The row is in a list, or has a position.
    fn concerned(&self, row: &str) -> String {
        match self.skips {
            true => format!(
                "({row}.{} IS NOT NULL OR NOT {})",
                self.position,
                self.skipped(row)
            ),
            false => "true".to_owned(),
        }
    }

    /// All that a row's place depends on.
    fn place(&self, row: &str) -> impl Iterator<Item = String> {
        let columns = self
            .key
            .iter()
            .chain(self.group.iter())
            .chain([&self.position]);
        let skipped = self.skips.then(|| self.skipped(row));
        columns
            .map(move |column| format!("{row}.{column}"))
            .chain(skipped)
    }

    fn version(&self, row: &str) -> String {
        self.place(row).joined(", ")
    }

    /// The versions of all rows, as an array for each column.
    fn gathered(&self, row: &str) -> String {
        let arrays = self.place(row).map(|value| format!("array_agg({value})"));
        arrays.joined(", ")
    }

    /// The row is still in the list and at the position that the slots of `read` say.
    fn is_as_read(&self, row: &str, read: &str) -> String {
        let (group, position) = (self.group.of(row), self.position.of(row));
        let slots = self.group.slots_of(read);
        format!("({group}, {position}) IS NOT DISTINCT FROM ({slots}, {read}.position)")
    }

    /// Two versions of a row differ in something that its list depends on.
    fn differs(&self, old: &str, new: &str) -> String {
        let version = |row| {
            let (group, key) = (self.group.slots_of(row), self.key.slots_of(row));
            format!("({group}, {key}, {row}.position, {row}.stray)")
        };
        format!("({} IS DISTINCT FROM {})", version(old), version(new))
    }
}

#[derive(Template)]
#[template(path = "positioned/check.sql", escape = "none")]
pub(super) struct Check<'a> {
    pub unit: &'a Install<'a>,
    /// As the caller's own queries name it.
    pub table: String,
}

/// Runs of SQL that several functions share.
#[derive(Template)]
#[template(path = "positioned/steps.sql", escape = "none")]
pub(super) enum Steps<'a> {
    StepAside(&'a Install<'a>),
    Probe(&'a Install<'a>, bool),
    Label(&'a Install<'a>, &'a str, &'a str),
    RecallEnd(&'a Install<'a>),
    Note(&'a Install<'a>, &'a str, &'a str),
    BeginEntries(&'a Install<'a>),
    CreateDiscardTrigger(&'a Install<'a>),
}

/// Queries that the functions share with the check.
#[derive(Template)]
#[template(path = "positioned/queries.sql", escape = "none")]
pub(super) enum Query<'a> {
    Faults(&'a Install<'a>, &'a dyn Display),
    Versions(&'a Install<'a>, &'a str),
    Census(&'a Install<'a>, &'a dyn Display),
    Blank(&'a Install<'a>),
}
