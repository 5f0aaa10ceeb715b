//! Completes `#[writable_view]` with what only other entities know.

use orm_triggers_sql::Attribute;
use orm_triggers_sql::trigger::Security;
use orm_triggers_sql::writable_view::{Lookup, Spec};
use sea_orm::EntityTrait;

use crate::entity::{column_names, key_columns, table_name};

#[doc(hidden)]
pub fn writable_view<Base: EntityTrait>(
    columns: Vec<(String, String)>,
    lookups: Vec<Lookup>,
    security: Security,
) -> Attribute {
    let base = table_name::<Base>();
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
        base_key: column_names(&key_columns::<Base>()),
        columns,
        lookups,
        security,
    })
}

#[doc(hidden)]
pub fn lookup<E: EntityTrait>(column: String, by: String, foreign_key: Vec<String>) -> Lookup {
    Lookup {
        column,
        table: table_name::<E>(),
        by,
        key: column_names(&key_columns::<E>()),
        foreign_key,
    }
}
