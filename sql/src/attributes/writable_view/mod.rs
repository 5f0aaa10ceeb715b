//! `#[writable_view]`: writes to a view go to its base table.

mod declaration;
mod lookup;
mod template;

use crate::model::firing::Security;
use crate::unit::{Definition, Draft};
use crate::{TableName, TableSpec, Unit};

/// The `#[writable_view]` attribute. Each column of the view's key is a plain one or a lookup.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spec {
    /// The table that is written.
    pub base: TableName,
    /// Its primary key.
    pub base_key: Vec<String>,
    /// The columns that the view shows as they are: its name for each, and the base's.
    pub columns: Vec<(String, String)>,
    /// Those that stand for a foreign key.
    pub lookups: Vec<Lookup>,
    /// Whose rights the write has.
    pub security: Security,
}

/// A column of the view that shows a value of the row that the base refers to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lookup {
    /// The view's column.
    pub column: String,
    /// The table to search.
    pub table: TableName,
    /// Its column with that value.
    pub by: String,
    /// Its primary key.
    pub key: Vec<String>,
    /// The base's columns that refer to that key.
    pub foreign_key: Vec<String>,
}

impl Spec {
    pub(crate) fn name(&self) -> String {
        "writable_view".to_owned()
    }

    pub(crate) fn unit(&self, view: &TableSpec, draft: &Draft) -> Unit {
        let install = template::Install::new(self, view, &draft.id);
        draft.define(Definition {
            related: &install.related().collect::<Vec<_>>(),
            problem: Some(install.problem()),
            ..Definition::plain(&install, &install.columns)
        })
    }
}
