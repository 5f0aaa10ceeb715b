//! `#[auto_fill]`, and the column that it or `#[cascade_touch]` sets.

use orm_triggers_sql::{Attribute, Expression, Scope, Stamp, StampKind, auto_fill};
use sea_orm::sea_query::value::DateTimeLikeValueNullable;
use sea_orm::{ColumnTrait, ColumnType};

use crate::entity::column_name;

#[diagnostic::on_unimplemented(
    message = "a field of type `{Self}` cannot be set to `now()`",
    label = "this needs a chrono or time timestamp, or an `Option` of one",
    note = "for any other type, give an SQL expression with `value = \"...\"`"
)]
pub trait Timestamp {}

#[diagnostic::do_not_recommend]
impl<T: DateTimeLikeValueNullable> Timestamp for T {}

#[doc(hidden)]
pub const fn is_timestamp<T: Timestamp>() {}

#[doc(hidden)]
pub fn auto_fill(
    column: impl ColumnTrait,
    value: Option<Expression>,
    force: bool,
    scope: Scope,
) -> Attribute {
    let stamp = Stamp {
        column: column_name(column),
        kind: kind(column),
        value,
    };
    Attribute::AutoFill(auto_fill::Spec {
        stamp,
        force,
        scope,
    })
}

pub(crate) fn kind(column: impl ColumnTrait) -> StampKind {
    match column.def().get_column_type() {
        ColumnType::TimestampWithTimeZone | ColumnType::Date => StampKind::Instant,
        ColumnType::DateTime | ColumnType::Timestamp => StampKind::Utc,
        _ => StampKind::Other,
    }
}
