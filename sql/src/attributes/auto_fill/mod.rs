//! `#[auto_fill]`: a column that is set whenever its row changes.

mod declaration;
mod stamp;

use askama::Template;

pub(crate) use self::declaration::STAMP_KINDS;
pub(crate) use self::stamp::Stamps;
pub use self::stamp::{Stamp, StampKind};
use crate::attributes::FiringOrder;
use crate::attributes::change::{self, Change, Timing};
use crate::text::quote::{Ident, literal};
use crate::unit::{Definition, Draft};
use crate::vocabulary::columns::Columns;
use crate::vocabulary::names::Names;
use crate::vocabulary::prelude::*;
use crate::vocabulary::problem::problem_of;
use crate::vocabulary::table::Table;
use crate::{Expression, Scope, TableSpec, Unit};

/// One `#[auto_fill]` attribute.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spec {
    /// The column and its value.
    pub stamp: Stamp,
    /// Whether a value that the statement sets is discarded.
    pub force: bool,
    /// What counts as a change.
    pub scope: Scope,
}

#[derive(Template)]
#[template(path = "auto_fill/install.sql", escape = "none")]
struct Install<'a> {
    spec: &'a Spec,
    attribute: String,
    names: &'a Names,
    table: Table,
    column: Ident,
    columns: &'a Columns,
    /// The columns whose new value the trigger must see.
    read: Columns,
    change: Change<'a>,
    fills_inserts: bool,
}

#[derive(Template)]
#[template(path = "auto_fill/problem.sql", escape = "none")]
struct Problem<'a>(&'a Install<'a>);

problem_of!(Install<'a>);

impl Spec {
    pub(crate) fn fills_inserts(&self) -> bool {
        !(self.stamp.value.as_ref()).is_some_and(Expression::reads_old_row)
    }

    pub(crate) fn name(&self) -> String {
        format!("auto_fill({})", self.stamp.column)
    }

    pub(crate) fn unit(&self, table: &TableSpec, draft: &Draft) -> Unit {
        let names = &Names::new(&draft.id);
        let columns = &Columns::new("column", self.stamp.columns().chain(self.scope.columns()));
        let watched = match &self.scope {
            Scope::Watch(watched) => &watched[..],
            Scope::Ignore(_) => &[],
        };
        let install = Install {
            spec: self,
            attribute: literal(&draft.id.attribute),
            table: table.own_table(),
            column: Ident::new(&self.stamp.column),
            read: Columns::new("column", self.stamp.columns().chain(watched)),
            change: Change::new(table, names, &self.scope, Timing::Before),
            fills_inserts: self.fills_inserts(),
            names,
            columns,
        };
        draft.define(Definition {
            problem: Some(install.problem()),
            ..Definition::plain(&install, columns)
        })
    }
}

impl Install<'_> {
    fn trigger(&self, role: &str) -> String {
        self.names.last_trigger(FiringOrder::AutoFill, role)
    }

    /// With two aliases, a bare column name is ambiguous here, as it is unknown in the trigger.
    fn trial(&self) -> String {
        let (table, column) = (&self.table, &self.column);
        let value = self.spec.stamp.value_of("old_row", "new_row");
        format!("UPDATE {table} new_row SET {column} = {value} FROM {table} old_row")
    }

    /// A change of the column whose name this gives does not count.
    fn disregards(&self, name: &str) -> String {
        let named = Columns::new("column", self.spec.scope.columns()).names();
        match self.spec.scope {
            Scope::Watch(_) => format!("{name} <> ALL ({named})"),
            Scope::Ignore(_) => format!("{name} = ANY ({named})"),
        }
    }

    /// The write is a foreign key's action. The first two tests spare most writes the call.
    fn is_action(&self) -> String {
        let (is_touch, asks) = (change::is_any_touch(), self.names.qualified("is_action"));
        format!("pg_trigger_depth() > 1 AND {is_touch} IS NOT TRUE AND {asks}()")
    }

    fn is_set_by_the_statement(&self) -> String {
        change::differ([&self.spec.stamp.column], "OLD", "NEW")
    }
}
