//! `#[trace]`: a notice at each of the four timings.

use askama::Template;

use crate::attributes::FiringOrder;
use crate::unit::{Definition, Draft};
use crate::vocabulary::columns::Columns;
use crate::vocabulary::names::Names;
use crate::vocabulary::prelude::*;
use crate::vocabulary::table::Table;
use crate::{TableSpec, Unit};

/// The role, event and level of each trigger.
const TRIGGERS: [(&str, &str, &str); 7] = [
    (
        "begin",
        "BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE",
        "FOR EACH STATEMENT",
    ),
    (
        "before",
        "BEFORE INSERT OR UPDATE OR DELETE",
        "FOR EACH ROW",
    ),
    ("after", "AFTER INSERT OR UPDATE OR DELETE", "FOR EACH ROW"),
    (
        "insert",
        "AFTER INSERT",
        "REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT",
    ),
    (
        "update",
        "AFTER UPDATE",
        "REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT",
    ),
    (
        "delete",
        "AFTER DELETE",
        "REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT",
    ),
    ("truncate", "AFTER TRUNCATE", "FOR EACH STATEMENT"),
];

#[derive(Template)]
#[template(path = "trace/install.sql", escape = "none")]
struct Install {
    names: Names,
    table: Table,
}

pub(crate) fn unit(table: &TableSpec, draft: &Draft) -> Unit {
    let install = Install {
        names: Names::new(&draft.id),
        table: table.own_table(),
    };
    draft.define(Definition::plain(&install, &Columns::new("column", [])))
}
