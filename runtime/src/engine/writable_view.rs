//! Completes `#[writable_view]` with what only other entities know.

use orm_triggers_sql::trigger::Security;
use orm_triggers_sql::writable_view::{Lookup, Spec};
use orm_triggers_sql::{Attribute, TableName};

/// A table's name, and the columns of its primary key.
type Keyed = (TableName, Vec<String>);

#[doc(hidden)]
pub fn writable_view(
    (base, base_key): Keyed,
    columns: Vec<(String, String)>,
    lookups: Vec<Lookup>,
    security: Security,
) -> Attribute {
    if let Some(lookup) = lookups
        .iter()
        .find(|it| it.key.len() != it.foreign_key.len())
    {
        let (column, key) = (&lookup.column, lookup.key.join(", "));
        return Attribute::Unresolved(format!(
            "writable_view of {base}: the `foreign_key` for {column} must name a field for each of \
             the key of {}, which is ({key})",
            lookup.table
        ));
    }
    Attribute::WritableView(Spec {
        base,
        base_key,
        columns,
        lookups,
        security,
    })
}

#[doc(hidden)]
pub fn lookup((table, key): Keyed, column: String, by: String, foreign_key: Vec<String>) -> Lookup {
    Lookup {
        column,
        table,
        by,
        key,
        foreign_key,
    }
}
