//! `#[auto_fill]`, and the column that it or `#[cascade_touch]` sets.

use orm_triggers_sql::{Attribute, Expression, Scope, Stamp, auto_fill};

use crate::engine::table::Column;

#[doc(hidden)]
pub fn auto_fill(
    column: Column,
    value: Option<Expression>,
    force: bool,
    scope: Scope,
) -> Attribute {
    let stamp = stamp(column, value);
    Attribute::AutoFill(auto_fill::Spec {
        stamp,
        force,
        scope,
    })
}

pub(crate) fn stamp(column: Column, value: Option<Expression>) -> Stamp {
    Stamp {
        column: column.name,
        kind: column.kind,
        value,
    }
}
