//! `#[partitioned]`: keeps writes from going around a partitioned table's statement triggers.

use askama::Template;

use crate::attributes::FiringOrder;
use crate::unit::{Definition, Draft};
use crate::vocabulary::columns::Columns;
use crate::vocabulary::names::Names;
use crate::vocabulary::prelude::*;
use crate::vocabulary::problem::problem_of;
use crate::vocabulary::table::Table;
use crate::{TableSpec, Unit};

pub(crate) const ATTRIBUTE: &str = "partitioned";

/// The fence that fires after a `TRUNCATE`. It ends in [`FENCE_ROLE`].
const LATE_FENCE_ROLE: &str = "late_fence";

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
        table: table.own_table(),
        key,
    };
    draft.define(Definition {
        adopt: Some(REALIGN_ROLE),
        problem: Some(install.problem()),
        ..Definition::plain(&install, key)
    })
}
