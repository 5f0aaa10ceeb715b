//! What `#[derive(Triggers)]` gives every entity.

use orm_triggers_sql::{Attribute, TableName, TableSpec};
use sea_orm::sea_query::{ArrayType, Expr, ExprTrait, TableRef};
use sea_orm::{
    ColumnTrait, ColumnType, ConnectionTrait, DbErr, EntityTrait, IdenStatic, Iterable, ModelTrait,
    PrimaryKeyToColumn, TransactionTrait, Value,
};

use crate::connection::{deferred, require_postgres};
use crate::engine::table::Table;
use crate::engine::{invariant, sql};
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

impl TriggerSet {
    /// Adds an entity.
    #[must_use]
    pub fn entity<E: Triggered>(self, _entity: E) -> Self {
        self.with(spec::<E>())
    }

    /// Finds the data that breaks an attribute's invariant. It only reads, and needs no triggers.
    ///
    /// A role from which row-level security hides rows gets an error instead of false findings.
    pub async fn check<C>(&self, db: &C) -> Result<Vec<Violation>, DbErr>
    where
        C: ConnectionTrait + TransactionTrait,
    {
        require_postgres(db)?;
        invariant::check(&mut deferred::<(), _>(db), &self.invariants()).await
    }

    /// Mends what [`check`](Self::check) finds, and returns the number of rows written.
    ///
    /// A damaged list is renumbered in its present order, with ties broken by key and rows without
    /// a position last. A tree is numbered from its parent column, and orphans and cycles are an
    /// error. A history records how the rows differ from their versions, and blocks writers if any
    /// does. It works during a [`pause`](crate::pause), and beside other writers.
    pub async fn repair<C>(&self, db: &C) -> Result<u64, DbErr>
    where
        C: ConnectionTrait + TransactionTrait,
    {
        require_postgres(db)?;
        invariant::repair(&mut deferred::<(), _>(db), &self.invariants()).await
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

/// A value as a model holds it, and as SQL must have it.
#[derive(Clone)]
pub(crate) struct Bound {
    pub plain: Value,
    pub cast: Expr,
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

pub(crate) fn value(column: impl ColumnTrait, plain: Value) -> sql::Value<Bound> {
    sql::Value {
        text: (plain != plain.as_null()).then(|| plain.to_string().into()),
        bound: Bound {
            cast: typed(column, Expr::val(plain.clone())),
            plain,
        },
    }
}

/// SeaORM's generator gives a custom type `select_as` but no `save_as`. Left as text, its values
/// would be compared as text.
fn typed(column: impl ColumnTrait, value: Expr) -> Expr {
    let saved = column.save_as(value.clone());
    let is_a_name = |name: &str| name.chars().all(|c| c.is_alphanumeric() || c == '_');
    match column.def().get_column_type() {
        ColumnType::Custom(name)
            if saved == value
                && column.select_as(value.clone()) != value
                && is_a_name(&name.to_string()) =>
        {
            value.cast_as(name.clone())
        }
        _ => saved,
    }
}

pub(crate) fn values<E: EntityTrait>(
    columns: &[String],
    values: impl IntoIterator<Item = Value>,
) -> Vec<sql::Value<Bound>> {
    let pairs = columns.iter().zip(values);
    pairs
        .filter_map(|(name, it)| Some(value(column::<E>(name)?, it)))
        .collect()
}

pub(crate) fn field<M: ModelTrait>(model: &M, name: &str) -> Option<sql::Value<Bound>> {
    column::<M::Entity>(name).map(|column| value(column, model.get(column)))
}

/// A number in the column's type, or the highest that the type holds.
pub(crate) fn integer_value<E: EntityTrait>(column: E::Column, number: i64) -> Value {
    match E::Model::get_value_type(column) {
        ArrayType::SmallInt => i16::try_from(number).unwrap_or(i16::MAX).into(),
        ArrayType::Int => i32::try_from(number).unwrap_or(i32::MAX).into(),
        _ => number.into(),
    }
}
