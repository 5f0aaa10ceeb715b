//! `#[partitioned]`: keeps writes from going around a partitioned table's statement triggers.

use askama::Template;

use crate::columns::Columns;
use crate::names::{FENCE_ROLE, FiringOrder, Names, REALIGN_ROLE};
use crate::problem::problem_of;
use crate::table::Table;
use crate::unit::{Definition, Draft};
use crate::{TableSpec, TriggerError, Unit};

pub(crate) const ATTRIBUTE: &str = "partitioned";

#[derive(Template)]
#[template(path = "partitioned/install.sql", escape = "none")]
struct Install<'a> {
    names: Names,
    table: Table,
    key: &'a Columns,
}

#[derive(Template)]
#[template(path = "partitioned/problem.sql", escape = "none")]
struct Problem<'a>(&'a Install<'a>);

problem_of!(Install<'a>);

impl Install<'_> {
    fn trigger(&self, role: &str) -> String {
        self.names.first_trigger(FiringOrder::Partitioned, role)
    }
}

pub(crate) fn unit(table: &TableSpec, draft: &Draft) -> Unit {
    let key = &Columns::new("key", &table.key);
    let install = Install {
        names: Names::new(&draft.id),
        table: Table::of_entity(table),
        key,
    };
    draft.define(Definition {
        adopt: Some(REALIGN_ROLE),
        problem: Some(install.problem()),
        ..Definition::plain(&install, key)
    })
}
