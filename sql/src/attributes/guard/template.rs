//! The vocabulary of `templates/guard`.

use askama::Template;

use super::parts::{Write, all};
use super::scopes::Scopes;
use super::{Machine, Rule, Spec};
use crate::attributes::FiringOrder;
use crate::attributes::change::{Change, Timing};
use crate::model::firing::Security;
use crate::text::join::Joined;
use crate::text::quote::{Ident, literal};
use crate::vocabulary::columns::Columns;
use crate::vocabulary::names::Names;
use crate::vocabulary::prelude::*;
use crate::vocabulary::rows;
use crate::vocabulary::table::Table;
use crate::{Expression, Scope, TableSpec, TriggerError, UnitId};

#[derive(Template)]
#[template(path = "guard/install.sql", escape = "none")]
pub(super) struct Install<'a> {
    pub spec: &'a Spec,
    pub scopes: &'a Scopes<'a>,
    attribute: String,
    names: Names,
    pub table: Table,
    pub key: Columns,
    pub key_names: &'a [String],
    pub columns: Columns,
    /// What `#[read_only]` takes for a change.
    pub change: Option<Change<'a>>,
    /// What a shift must not change, if the guard sees shifts.
    pub beyond_shift: Option<Change<'a>>,
    /// The column of the table's `#[soft_delete]`, and what a write of that must not change.
    pub mark: Option<&'a String>,
    pub beyond_mark: Option<Change<'a>>,
    pub is_shift: String,
}

impl<'a> Install<'a> {
    pub fn new(spec: &'a Spec, table: &'a TableSpec, scopes: &'a Scopes, id: &UnitId) -> Self {
        let names = Names::new(id);
        let change = |scope: &'a Option<Scope>| {
            Some(Change::new(table, &names, scope.as_ref()?, Timing::After))
        };
        let compared = [&scopes.guarded, &scopes.beyond_shift, &scopes.beyond_mark]
            .into_iter()
            .flatten();
        let mark = table.soft_delete().map(|it| &it.column);
        Self {
            spec,
            mark,
            beyond_mark: change(&scopes.beyond_mark),
            scopes,
            attribute: literal(&id.attribute),
            table: table.own_table(),
            key: Columns::new("key", &table.key),
            key_names: &table.key,
            columns: Columns::new(
                "column",
                (table.key.iter())
                    .chain(spec.when.iter().flat_map(Expression::columns))
                    .chain(compared.flat_map(Scope::columns))
                    .chain(spec.machine().map(|it| &it.column))
                    .chain(mark),
            ),
            change: change(&scopes.guarded),
            beyond_shift: change(&scopes.beyond_shift),
            is_shift: table.is_proven_shift(),
            names,
        }
    }

    fn trigger(&self, role: &str) -> String {
        (self.names).numbered_trigger(FiringOrder::Guard, self.spec.place, role)
    }

    fn error(&self) -> TriggerError {
        match self.spec.rule {
            Rule::Protect(_) => TriggerError::Protected,
            Rule::ReadOnly(_) => TriggerError::ReadOnly,
            Rule::StateMachine(_) => TriggerError::InvalidTransition,
        }
    }

    fn message(&self) -> String {
        (self.spec.message.as_deref()).map_or("NULL".to_owned(), literal)
    }

    /// The functions that the comparisons call, if they call any. All would render the same.
    fn helper(&self) -> String {
        let changes = (self.change.iter().chain(&self.beyond_shift)).chain(&self.beyond_mark);
        let mut texts = changes.map(Change::to_string);
        texts.find(|text| !text.is_empty()).unwrap_or_default()
    }

    fn condition_for_truncate(&self) -> String {
        all(self
            .spec
            .when
            .iter()
            .map(|when| when.bracketed(rows::STATEMENT)))
    }
}

#[derive(Template)]
#[template(path = "guard/machine_problem.sql", escape = "none")]
pub(super) struct MachineProblem {
    column: Ident,
    /// As constants.
    values: String,
    is_virtual: String,
}

impl MachineProblem {
    pub fn new(machine: &Machine, is_virtual: String) -> Self {
        Self {
            column: Ident::new(&machine.column),
            values: machine.values().iter().map(|it| literal(it)).joined(", "),
            is_virtual,
        }
    }
}
