//! Tables: as an entity names them, and as templates refer to them.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

use crate::quote::{Ident, literal, stored_name};

/// A table as its entity names it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct TableName {
    /// `None` leaves the choice to the search path.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub schema: Option<String>,
    /// The name within the schema.
    #[serde(rename = "table")]
    pub name: String,
}

impl TableName {
    /// Names a table.
    pub fn new(schema: Option<&str>, name: &str) -> Self {
        Self {
            schema: schema.map(|schema| stored_name(schema).to_owned()),
            name: stored_name(name).to_owned(),
        }
    }

    /// The reference that finds the table wherever the ORM's own queries do.
    pub(crate) fn quoted(&self) -> String {
        let name = Ident::new(&self.name);
        match &self.schema {
            Some(schema) => format!("{}.{name}", Ident::new(schema)),
            None => name.to_string(),
        }
    }
}

impl Display for TableName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.schema {
            Some(schema) => write!(f, "{schema}.{}", self.name),
            None => f.write_str(&self.name),
        }
    }
}

/// A table in installed SQL. It displays qualified by the schema placeholder.
pub(crate) struct Table {
    pub name: Ident,
}

impl Table {
    pub fn new(table: &TableName) -> Self {
        Self {
            name: Ident::new(&table.name),
        }
    }

    /// An expression for the qualified, quoted name as text.
    pub fn label(&self) -> String {
        let name = self.name.as_str().replace('"', "\"\"");
        format!(
            "quote_ident(${{schema_name}}) || {}",
            literal(&format!(".\"{name}\""))
        )
    }

    /// An expression for the table's OID; NULL if there is no such table.
    pub fn oid(&self) -> String {
        format!("to_regclass({})", self.label())
    }
}

impl Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "${{schema}}.{}", self.name)
    }
}
