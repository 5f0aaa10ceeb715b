//! What SeaORM says about tables and columns, in the engine's terms.

use orm_triggers_sql::{StampKind, TableName};
use sea_orm::sea_query::value::DateTimeLikeValueNullable;
use sea_orm::sea_query::{ArrayType, StringLen, TableRef};
use sea_orm::{
    ColumnTrait, ColumnType, EntityTrait, IdenStatic, Iterable, ModelTrait, PrimaryKeyToColumn,
};

use crate::engine::table::{Column, Table};

pub(crate) fn table_name<E: EntityTrait>() -> TableName {
    let entity = E::default();
    TableName::new(entity.schema_name(), entity.table_name())
}

#[doc(hidden)]
pub fn keyed<E: EntityTrait>() -> (TableName, Vec<String>) {
    (table_name::<E>(), column_names(&key_columns::<E>()))
}

pub(crate) fn key_columns<E: EntityTrait>() -> Vec<E::Column> {
    E::PrimaryKey::iter()
        .map(PrimaryKeyToColumn::into_column)
        .collect()
}

/// `None` for a subquery or the like.
pub(crate) fn named_table(table: &TableRef) -> Option<TableName> {
    let TableRef::Table(table, _) = table else {
        return None;
    };
    let schema = table.0.as_ref().map(|schema| schema.1.to_string());
    Some(TableName::new(schema.as_deref(), &table.1.to_string()))
}

#[doc(hidden)]
pub fn column_name(column: impl IdenStatic) -> String {
    column.as_str().to_owned()
}

pub(crate) fn column_names(columns: &[impl IdenStatic]) -> Vec<String> {
    columns.iter().copied().map(column_name).collect()
}

pub(crate) fn table<E: EntityTrait>() -> Table {
    let optional = E::Column::iter().filter(|column| column.def().is_null());
    Table {
        name: table_name::<E>(),
        key: column_names(&key_columns::<E>()),
        optional: optional.map(column_name).collect(),
    }
}

pub(crate) fn column<E: EntityTrait>(name: &str) -> Option<E::Column> {
    E::Column::iter().find(|column| column.as_str() == name)
}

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
