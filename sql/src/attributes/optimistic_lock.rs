//! `#[optimistic_lock]`: a number that counts a row's changes, and that a writer can claim to have read.

use askama::Template;

use crate::attributes::FiringOrder;
use crate::attributes::auto_fill::Stamps;
use crate::attributes::change::{self, Change, Timing};
use crate::syntax::{Options, Result};
use crate::text::quote::{Ident, literal};
use crate::unit::{Definition, Draft};
use crate::vocabulary::columns::Columns;
use crate::vocabulary::names::Names;
use crate::vocabulary::prelude::*;
use crate::vocabulary::problem::problem_of;
use crate::vocabulary::table::Table;
use crate::{Scope, TableSpec, Unit};

const SCOPE: [&str; 2] = ["watch", "ignore"];

/// The `#[optimistic_lock]` attribute.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spec {
    /// The column that holds the version.
    pub column: String,
    /// Whether a touch is a change.
    pub touches: bool,
    /// What counts as a change.
    pub scope: Scope,
}

#[derive(Template)]
#[template(path = "optimistic_lock/install.sql", escape = "none")]
struct Install<'a> {
    spec: &'a Spec,
    attribute: String,
    names: &'a Names,
    table: Table,
    key: Columns,
    column: Ident,
    columns: &'a Columns,
    /// The columns whose new value the trigger must see.
    read: Columns,
    change: Change<'a>,
}

#[derive(Template)]
#[template(path = "optimistic_lock/problem.sql", escape = "none")]
struct Problem<'a>(&'a Install<'a>);

problem_of!(Install<'a>);

impl Spec {
    pub(crate) fn name(&self) -> String {
        format!("optimistic_lock({})", self.column)
    }

    pub(crate) fn unit(&self, table: &TableSpec, draft: &Draft) -> Unit {
        let (names, own) = (&Names::new(&draft.id), [&self.column].into_iter());
        let named = own.clone().chain(&table.key).chain(self.scope.columns());
        let columns = &Columns::new("column", named);
        let install = Install {
            spec: self,
            attribute: literal(&draft.id.attribute),
            table: table.own_table(),
            key: Columns::new("key", &table.key),
            column: Ident::new(&self.column),
            read: Columns::new("column", own.chain(self.scope.watched())),
            change: Change::new(table, names, &self.scope, Timing::Before),
            names,
            columns,
        };
        draft.define(Definition {
            problem: Some(install.problem()),
            ..Definition::plain(&install, columns)
        })
    }

    pub(crate) fn options(&self) -> Options {
        (Options::new("optimistic_lock").text("column", &self.column))
            .flag("touches", self.touches)
            .scope(SCOPE, &self.scope)
    }

    pub(crate) fn take(options: &mut Options) -> Result<Self> {
        Ok(Self {
            column: options.require_text("column")?,
            touches: options.take_flag("touches")?,
            scope: options.take_scope(SCOPE)?,
        })
    }
}

impl Install<'_> {
    fn trigger(&self, role: &str) -> String {
        self.names.last_trigger(FiringOrder::OptimisticLock, role)
    }
}
