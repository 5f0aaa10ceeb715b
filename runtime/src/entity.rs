//! What `#[derive(Triggers)]` gives every entity.

use orm_triggers_sql::{Attribute, TableName, TableSpec};
use sea_orm::sea_query::{ArrayType, TableRef};
use sea_orm::{
    ColumnTrait, Condition, ConnectionTrait, DbErr, EntityTrait, IdenStatic, Iterable, ModelTrait,
    PrimaryKeyToColumn, TransactionTrait, Value,
};

use crate::{TriggerSet, Violation};

/// An entity whose model derives [`Triggers`](crate::Triggers).
pub trait Triggered: EntityTrait {
    #[doc(hidden)]
    fn __attributes() -> Vec<Attribute>;

    /// [`TriggerSet::check`] for this entity alone.
    fn check<C>(db: &C) -> impl Future<Output = Result<Vec<Violation>, DbErr>> + Send
    where
        C: ConnectionTrait + TransactionTrait,
    {
        async { TriggerSet::new().entity(Self::default()).check(db).await }
    }

    /// [`TriggerSet::repair`] for this entity alone.
    fn repair<C>(db: &C) -> impl Future<Output = Result<u64, DbErr>> + Send
    where
        C: ConnectionTrait + TransactionTrait,
    {
        async { TriggerSet::new().entity(Self::default()).repair(db).await }
    }
}

pub(crate) fn spec<E: Triggered>() -> TableSpec {
    TableSpec {
        entity: std::any::type_name::<E>(),
        table: table_name::<E>(),
        key: column_names(&key_columns::<E>()),
        attributes: E::__attributes(),
    }
}

pub(crate) fn table_name<E: EntityTrait>() -> TableName {
    let entity = E::default();
    TableName::new(entity.schema_name(), entity.table_name())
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

/// The rows that have these values in these columns, NULL included.
pub(crate) fn having(columns: &[impl ColumnTrait], values: &[Value]) -> Condition {
    let pairs = columns.iter().zip(values);
    pairs.fold(Condition::all(), |all, (column, value)| {
        all.add(column.eq(value.clone()))
    })
}

/// The number in a value of any integer type; `None` for NULL.
pub(crate) fn integer(value: &Value) -> Option<i64> {
    match *value {
        Value::SmallInt(number) => number.map(i64::from),
        Value::Int(number) => number.map(i64::from),
        Value::BigInt(number) => number,
        _ => None,
    }
}

/// A number in the column's type, or the highest that the type holds.
pub(crate) fn integer_value<E: EntityTrait>(column: E::Column, number: i64) -> Value {
    match E::Model::get_value_type(column) {
        ArrayType::SmallInt => i16::try_from(number).unwrap_or(i16::MAX).into(),
        ArrayType::Int => i32::try_from(number).unwrap_or(i32::MAX).into(),
        _ => number.into(),
    }
}
