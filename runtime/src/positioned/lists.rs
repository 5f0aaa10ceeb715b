//! The helpers of one `#[positioned]` attribute.

use std::fmt;
use std::marker::PhantomData;

use orm_triggers_sql::positioned::Spec;
use sea_orm::sea_query::IntoValueTuple;
use sea_orm::{
    ConnectionTrait, DatabaseTransaction, DbErr, EntityTrait, ModelTrait, PrimaryKeyTrait, Select,
    TransactionTrait,
};

use super::PositionedEntity;
use crate::connection::{Active, deferred, plain, require_postgres, select};
use crate::engine::lists::{List, Move};
use crate::engine::sql::Value;
use crate::engine::table::Row;
use crate::entity::{Bound, field, table, values};

/// The lists that one `#[positioned]` attribute defines, with groups of type `G`.
///
/// Each attribute has a constant of this type, named after its field: for `column = "rank"` it is
/// `Entity::BY_RANK`. The methods of [`PositionedModel`](crate::PositionedModel),
/// [`PositionedActiveModel`](crate::PositionedActiveModel) and [`PositionedEntity`] are these,
/// applied to the entity's first attribute, and are described there.
pub struct Lists<E: EntityTrait, G> {
    spec: fn() -> Spec,
    values: fn(G) -> Vec<sea_orm::Value>,
    entity: PhantomData<fn() -> E>,
}

impl<E: EntityTrait, G> Clone for Lists<E, G> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<E: EntityTrait, G> Copy for Lists<E, G> {}

impl<E: EntityTrait, G> fmt::Debug for Lists<E, G> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Lists").field(&(self.spec)().column).finish()
    }
}

impl<E: PositionedEntity, G> Lists<E, G> {
    #[doc(hidden)]
    pub const fn __new(spec: fn() -> Spec, values: fn(G) -> Vec<sea_orm::Value>) -> Self {
        Self {
            spec,
            values,
            entity: PhantomData,
        }
    }

    #[doc(hidden)]
    pub fn __spec(self) -> Spec {
        (self.spec)()
    }

    /// See [`PositionedEntity::list`].
    pub fn list(self, group: G) -> Select<E> {
        select(self.engine().members(&self.group(group)))
    }

    /// See [`PositionedEntity::lock_list`].
    pub async fn lock_list(self, transaction: &DatabaseTransaction, group: G) -> Result<(), DbErr> {
        self.engine()
            .lock(&mut plain::<E, _>(transaction), self.group(group))
            .await
    }

    /// See [`PositionedEntity::reorder`].
    pub async fn reorder<K>(
        self,
        db: &(impl ConnectionTrait + TransactionTrait),
        keys: impl IntoIterator<Item = K>,
    ) -> Result<Vec<E::Model>, DbErr>
    where
        K: Into<<E::PrimaryKey as PrimaryKeyTrait>::ValueType>,
    {
        require_postgres(db)?;
        let list = self.engine();
        let key = |key: K| values::<E>(&list.table.key, key.into().into_value_tuple());
        let keys = keys.into_iter().map(key).collect();
        list.reorder(&mut deferred::<E, _>(db), keys).await
    }

    /// See [`PositionedActiveModel::insert_at`](crate::PositionedActiveModel::insert_at).
    pub async fn insert_at(
        self,
        db: &impl TransactionTrait,
        model: E::ActiveModel,
        position: impl Into<i64>,
    ) -> Result<E::Model, DbErr> {
        let (draft, position) = (Active::<E>(model), position.into());
        self.engine()
            .insert_at(&mut deferred::<E, _>(db), draft, position)
            .await
    }

    /// See [`PositionedModel::remove`](crate::PositionedModel::remove).
    pub async fn remove(
        self,
        db: &impl TransactionTrait,
        row: &impl ModelTrait<Entity = E>,
    ) -> Result<E::Model, DbErr> {
        self.engine()
            .remove(&mut deferred::<E, _>(db), self.row(row))
            .await
    }

    /// See [`PositionedModel::move_to`](crate::PositionedModel::move_to).
    pub async fn move_to(
        self,
        db: &impl TransactionTrait,
        row: &impl ModelTrait<Entity = E>,
        position: impl Into<i64>,
    ) -> Result<E::Model, DbErr> {
        self.apply(db, Move::To(position.into()), [self.row(row)])
            .await
    }

    /// See [`PositionedModel::move_to_start`](crate::PositionedModel::move_to_start).
    pub async fn move_to_start(
        self,
        db: &impl TransactionTrait,
        row: &impl ModelTrait<Entity = E>,
    ) -> Result<E::Model, DbErr> {
        self.move_to(db, row, i64::MIN).await
    }

    /// See [`PositionedModel::move_to_end`](crate::PositionedModel::move_to_end).
    pub async fn move_to_end(
        self,
        db: &impl TransactionTrait,
        row: &impl ModelTrait<Entity = E>,
    ) -> Result<E::Model, DbErr> {
        self.move_to(db, row, i64::MAX).await
    }

    /// See [`PositionedModel::move_up`](crate::PositionedModel::move_up).
    pub async fn move_up(
        self,
        db: &impl TransactionTrait,
        row: &impl ModelTrait<Entity = E>,
    ) -> Result<E::Model, DbErr> {
        self.apply(db, Move::By(-1), [self.row(row)]).await
    }

    /// See [`PositionedModel::move_down`](crate::PositionedModel::move_down).
    pub async fn move_down(
        self,
        db: &impl TransactionTrait,
        row: &impl ModelTrait<Entity = E>,
    ) -> Result<E::Model, DbErr> {
        self.apply(db, Move::By(1), [self.row(row)]).await
    }

    /// See [`PositionedModel::move_before`](crate::PositionedModel::move_before).
    pub async fn move_before(
        self,
        db: &impl TransactionTrait,
        row: &impl ModelTrait<Entity = E>,
        target: &impl ModelTrait<Entity = E>,
    ) -> Result<E::Model, DbErr> {
        self.apply(db, Move::Before, [self.row(row), self.row(target)])
            .await
    }

    /// See [`PositionedModel::move_after`](crate::PositionedModel::move_after).
    pub async fn move_after(
        self,
        db: &impl TransactionTrait,
        row: &impl ModelTrait<Entity = E>,
        target: &impl ModelTrait<Entity = E>,
    ) -> Result<E::Model, DbErr> {
        self.apply(db, Move::After, [self.row(row), self.row(target)])
            .await
    }

    /// See [`PositionedModel::swap_with`](crate::PositionedModel::swap_with).
    pub async fn swap_with(
        self,
        db: &impl TransactionTrait,
        row: &impl ModelTrait<Entity = E>,
        other: &impl ModelTrait<Entity = E>,
    ) -> Result<E::Model, DbErr> {
        self.apply(db, Move::Swap, [self.row(row), self.row(other)])
            .await
    }

    /// See [`PositionedModel::move_to_group`](crate::PositionedModel::move_to_group).
    pub async fn move_to_group(
        self,
        db: &impl TransactionTrait,
        row: &impl ModelTrait<Entity = E>,
        group: G,
    ) -> Result<E::Model, DbErr> {
        self.apply(db, Move::ToGroup(self.group(group), None), [self.row(row)])
            .await
    }

    /// See [`PositionedModel::move_to_group_at`](crate::PositionedModel::move_to_group_at).
    pub async fn move_to_group_at(
        self,
        db: &impl TransactionTrait,
        row: &impl ModelTrait<Entity = E>,
        group: G,
        position: impl Into<i64>,
    ) -> Result<E::Model, DbErr> {
        let to = Move::ToGroup(self.group(group), Some(position.into()));
        self.apply(db, to, [self.row(row)]).await
    }

    /// See [`PositionedModel::siblings`](crate::PositionedModel::siblings).
    pub fn siblings(self, row: &impl ModelTrait<Entity = E>) -> Select<E> {
        select(self.engine().siblings(&self.row(row)))
    }

    /// See [`PositionedModel::previous`](crate::PositionedModel::previous).
    pub async fn previous(
        self,
        db: &impl ConnectionTrait,
        row: &impl ModelTrait<Entity = E>,
    ) -> Result<Option<E::Model>, DbErr> {
        self.engine()
            .neighbour(&mut plain::<E, _>(db), self.row(row), false)
            .await
    }

    /// See [`PositionedModel::next`](crate::PositionedModel::next).
    pub async fn next(
        self,
        db: &impl ConnectionTrait,
        row: &impl ModelTrait<Entity = E>,
    ) -> Result<Option<E::Model>, DbErr> {
        self.engine()
            .neighbour(&mut plain::<E, _>(db), self.row(row), true)
            .await
    }

    async fn apply(
        self,
        db: &impl TransactionTrait,
        to: Move<Bound>,
        rows: impl Into<Vec<Row<Bound>>>,
    ) -> Result<E::Model, DbErr> {
        self.engine()
            .apply(&mut deferred::<E, _>(db), to, rows.into())
            .await
    }

    fn engine(self) -> List {
        List {
            table: table::<E>(),
            own: self.__spec(),
            all: E::__specs(),
        }
    }

    fn group(self, group: G) -> Vec<Value<Bound>> {
        values::<E>(&self.__spec().group, (self.values)(group))
    }

    fn row(self, model: &impl ModelTrait<Entity = E>) -> Row<Bound> {
        self.engine().row(|column| field(model, column))
    }
}
