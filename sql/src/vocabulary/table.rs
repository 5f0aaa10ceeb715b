//! Tables as templates refer to them.

use std::fmt::{self, Display};

use crate::TableName;
use crate::text::quote::{Ident, literal};
use crate::vocabulary::columns::Columns;
use crate::vocabulary::fragments::{READS, UPDATES};

/// A table in installed SQL. It displays qualified by its schema.
pub(crate) struct Table {
    pub name: Ident,
    /// `None` is the unit's own, for which there is a placeholder.
    pub schema: Option<Ident>,
    /// Its entity has `#[partitioned]`, so no write bypasses its statement triggers.
    pub may_be_partitioned: bool,
}

/// Another table than the unit's own, with the columns that its objects name.
pub(crate) struct Related {
    pub table: Table,
    pub columns: Columns,
    /// It repeats these columns of the unit's own table, in their types.
    pub is_mirror: bool,
}

impl Table {
    /// The unit's own table.
    pub fn new(table: &TableName) -> Self {
        Self {
            name: Ident::new(&table.name),
            schema: None,
            may_be_partitioned: false,
        }
    }

    /// For a unit that compares no other table's columns.
    pub fn comparing<'a>(&'a self, columns: &'a Columns) -> [(&'a Self, &'a Columns); 1] {
        [(self, columns)]
    }

    /// For a function that reads no other table, and writes none.
    pub fn read(&self) -> [(&Self, &str); 1] {
        [(self, READS)]
    }

    /// For one that updates this table, and reads no other.
    pub fn updated(&self) -> [(&Self, &str); 1] {
        [(self, UPDATES)]
    }

    /// Without a schema if it is in the unit's own.
    pub fn as_named(&self) -> TableName {
        TableName::new(self.schema.as_ref().map(Ident::as_str), self.name.as_str())
    }

    /// An expression for the name of the schema.
    pub fn schema_name(&self) -> String {
        (self.schema.as_ref()).map_or("${schema_name}".to_owned(), Ident::literal)
    }

    /// An expression for the qualified, quoted name as text.
    pub fn label(&self) -> String {
        let name = literal(&format!(".{}", self.name.plainly_quoted()));
        format!("quote_ident({}) || {name}", self.schema_name())
    }

    /// An expression for the table's OID; NULL if there is no such table.
    pub fn oid(&self) -> String {
        format!("to_regclass({})", self.label())
    }

    /// The same as a subquery, which takes no rights on the schema. It has no row if there is no such table.
    pub fn listed(&self) -> String {
        format!(
            "(SELECT c.oid::regclass FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace \
             WHERE n.nspname = {} AND c.relname = {})",
            self.schema_name(),
            self.name.literal()
        )
    }

    /// The OID as a constant, on which a plan then depends. Without a schema of its own, it
    /// relies on the pinned search path.
    pub fn constant(&self) -> String {
        self.as_named().regclass()
    }
}

impl Related {
    /// If neither entity names a schema, the two tables share one. If only `own` does, the other
    /// is in `public`.
    pub fn new<'a>(
        table: &TableName,
        own: &TableName,
        columns: impl IntoIterator<Item = &'a String>,
    ) -> Self {
        let schema = table.schema.as_deref().unwrap_or("public");
        Self {
            table: Table {
                schema: (table.schema != own.schema).then(|| Ident::new(schema)),
                ..Table::new(table)
            },
            columns: Columns::new("column", columns),
            is_mirror: false,
        }
    }

    /// A table beside the unit's own that repeats its columns.
    pub fn mirror<'a>(table: &TableName, columns: impl IntoIterator<Item = &'a String>) -> Self {
        Self {
            is_mirror: true,
            ..Self::new(table, table, columns)
        }
    }
}

impl Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.schema {
            Some(schema) => write!(f, "{schema}.{}", self.name),
            None => write!(f, "${{schema}}.{}", self.name),
        }
    }
}
