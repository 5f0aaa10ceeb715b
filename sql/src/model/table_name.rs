//! A table as its entity names it.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

use crate::text::quote::{Ident, literal, stored_name};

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

    /// Stands for the table of a unit that has none, but is on the whole database.
    pub(crate) fn database(schema: Option<&str>) -> Self {
        Self::new(schema, "")
    }

    /// Whether it stands for the whole database, as for an event trigger.
    pub fn is_database(&self) -> bool {
        self.name.is_empty()
    }

    /// The reference that finds the table wherever the ORM's own queries do.
    pub fn quoted(&self) -> String {
        let name = Ident::new(&self.name);
        match &self.schema {
            Some(schema) => format!("{}.{name}", Ident::new(schema)),
            None => name.to_string(),
        }
    }

    /// Its OID as a SQL constant.
    pub(crate) fn regclass(&self) -> String {
        format!("{}::regclass", self.as_constant())
    }

    /// The text that names it, as a SQL constant.
    pub(crate) fn as_constant(&self) -> String {
        let parts = self.schema.iter().chain([&self.name]);
        let parts: Vec<_> = parts.map(|it| Ident::new(it).plainly_quoted()).collect();
        literal(&parts.join("."))
    }
}

impl Display for TableName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.schema {
            _ if self.is_database() => f.write_str("the database"),
            Some(schema) => write!(f, "{schema}.{}", self.name),
            None => f.write_str(&self.name),
        }
    }
}
