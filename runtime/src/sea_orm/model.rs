//! What `#[derive(Triggers)]` gives every entity.

use orm_triggers_sql::{Attribute, TableSpec};
use sea_orm::{ConnectionTrait, DbErr, EntityTrait, TransactionTrait};

use super::schema::keyed;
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
}

pub(crate) fn spec<E: Triggered>() -> TableSpec {
    let (table, key) = keyed::<E>();
    TableSpec {
        entity: std::any::type_name::<E>(),
        table,
        key,
        attributes: E::__attributes(),
    }
}
