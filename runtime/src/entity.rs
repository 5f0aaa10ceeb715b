//! What `#[derive(Triggers)]` gives every entity.

use orm_triggers_sql::{Attribute, TableName, TableSpec};
use sea_orm::{
    ConnectionTrait, DbErr, EntityTrait, IdenStatic, Iterable, PrimaryKeyToColumn, TransactionTrait,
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
        key: key_columns::<E>()
            .iter()
            .map(|column| column.as_str().to_owned())
            .collect(),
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
