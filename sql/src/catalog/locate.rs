//! Which schema a table is in when its entity names none.

use askama::Template;
use serde::{Deserialize, Serialize};

use crate::vocabulary::names::Names;
use crate::{TableName, UnitId};

/// A table to look for.
#[derive(Debug, Serialize)]
pub struct Whereabouts<'a> {
    #[serde(flatten)]
    table: &'a TableName,
    marker: Option<String>,
}

impl<'a> Whereabouts<'a> {
    /// Looks for the table.
    pub fn of_table(table: &'a TableName) -> Self {
        Self {
            table,
            marker: None,
        }
    }

    /// Looks for the unit's table, or for what the unit left when the table went.
    pub fn of_unit(unit: &'a UnitId) -> Self {
        Self {
            table: &unit.table,
            marker: Some(Names::new(unit).setup()),
        }
    }
}

/// The answer of [`Located::query`]. A schema is `None` if nothing on the search path exists.
#[derive(Debug, Deserialize)]
pub struct Located {
    /// Where a new table would go.
    pub current: Option<String>,
    /// The schema of each table that was asked for, in order.
    pub schemas: Vec<Option<String>>,
}

impl Located {
    /// The query and its parameter.
    pub fn query(tables: &[Whereabouts]) -> (String, String) {
        (Query.to_string(), serde_json::json!(tables).to_string())
    }

    /// Reads the query's result.
    pub fn parse(json: &str) -> Result<Self, super::CatalogError> {
        Ok(serde_json::from_str(json)?)
    }
}

#[derive(Template)]
#[template(path = "catalog/locate.sql", escape = "none")]
struct Query;
