//! What SeaORM says about a column, in the engine's terms.

use orm_triggers_sql::StampKind;
use sea_orm::sea_query::value::DateTimeLikeValueNullable;
use sea_orm::sea_query::{ArrayType, StringLen};
use sea_orm::{ColumnTrait, ColumnType, EntityTrait, ModelTrait};

use crate::engine::table::Column;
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
pub fn describe<E: EntityTrait>(column: E::Column) -> Column {
    let definition = column.def();
    Column {
        name: column_name(column),
        declared_type: declared(definition.get_column_type()),
        is_optional: definition.is_null(),
        is_boolean: E::Model::get_value_type(column) == ArrayType::Bool,
        kind: kind(column),
    }
}

/// A column that SeaORM's `Column` lacks. It is never read, so NULL does no harm.
#[doc(hidden)]
pub fn describe_unread(name: &str) -> Column {
    Column {
        name: name.to_owned(),
        declared_type: "other".to_owned(),
        is_optional: true,
        is_boolean: false,
        kind: StampKind::Other,
    }
}

pub(crate) fn kind(column: impl ColumnTrait) -> StampKind {
    match column.def().get_column_type() {
        ColumnType::TimestampWithTimeZone | ColumnType::Date => StampKind::Instant,
        ColumnType::DateTime | ColumnType::Timestamp => StampKind::Utc,
        _ => StampKind::Other,
    }
}

/// sea-query's own rendering panics for some types, and its `Debug` may change with a release,
/// which would call for a migration.
fn declared(column_type: &ColumnType) -> String {
    use ColumnType::*;
    let name = match column_type {
        Char(Some(length)) => return format!("char({length})"),
        String(StringLen::N(length)) => return format!("varchar({length})"),
        Decimal(Some((digits, scale))) => return format!("numeric({digits}, {scale})"),
        Custom(name) | Enum { name, .. } => return name.to_string(),
        Array(element) => return format!("{}[]", declared(element)),
        Char(_) => "char",
        String(_) | Text => "text",
        Blob | Binary(_) | VarBinary(_) => "bytea",
        TinyInteger | SmallInteger | TinyUnsigned => "smallint",
        Integer | SmallUnsigned => "integer",
        BigInteger | Unsigned | BigUnsigned => "bigint",
        Float => "real",
        Double => "double precision",
        Decimal(_) => "numeric",
        DateTime | Timestamp => "timestamp",
        TimestampWithTimeZone => "timestamptz",
        Time => "time",
        Date => "date",
        Interval(..) => "interval",
        Boolean => "boolean",
        Money(_) => "money",
        Json => "json",
        JsonBinary => "jsonb",
        Uuid => "uuid",
        Cidr => "cidr",
        Inet => "inet",
        _ => "other",
    };
    name.to_owned()
}
