//! The helpers of one `#[positioned]` attribute.

use std::collections::HashSet;
use std::fmt;

use orm_triggers_sql::Verb;
use sea_orm::sea_query::IntoValueTuple;
use sea_orm::{
    ActiveModelTrait, ConnectionTrait, DatabaseTransaction, DbErr, EntityTrait, IntoActiveModel,
    ModelTrait, Order, PrimaryKeyTrait, QueryFilter, QueryOrder, Select, TransactionSession,
    TransactionTrait, Value,
};

use super::PositionedEntity;
use super::definition::ListDefinition;
use super::lock::{Claim, hold};
use super::moves::Move;
use super::neighbours::{neighbour, siblings};
use super::row::{Row, fetch};
use crate::TriggerError;
use crate::connection::require_postgres;
use crate::entity::key_columns;

/// The lists that one `#[positioned]` attribute defines, with groups of type `G`.
///
/// Each attribute has a constant of this type, named after its field: for `column = "rank"` it is
/// `Entity::BY_RANK`. The methods of [`PositionedModel`](crate::PositionedModel),
/// [`PositionedActiveModel`](crate::PositionedActiveModel) and [`PositionedEntity`] are these,
/// applied to the entity's first attribute, and are described there.
pub struct Lists<E: EntityTrait, G> {
    definition: fn() -> ListDefinition<E>,
    values: fn(G) -> Vec<Value>,
}

impl<E: EntityTrait, G> Clone for Lists<E, G> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<E: EntityTrait, G> Copy for Lists<E, G> {}

impl<E: EntityTrait, G> fmt::Debug for Lists<E, G> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Lists")
            .field(&(self.definition)().column)
            .finish()
    }
}

impl<E: PositionedEntity, G> Lists<E, G> {
    #[doc(hidden)]
    pub const fn __new(definition: fn() -> ListDefinition<E>, values: fn(G) -> Vec<Value>) -> Self {
        Self { definition, values }
    }

    #[doc(hidden)]
    pub fn __definition(self) -> ListDefinition<E> {
        (self.definition)()
    }

    /// See [`PositionedEntity::list`].
    pub fn list(self, group: G) -> Select<E> {
        let list = self.__definition();
        E::find()
            .filter(list.members(&(self.values)(group)))
            .order_by_asc(list.column)
    }

    /// See [`PositionedEntity::lock_list`].
    pub async fn lock_list(self, transaction: &DatabaseTransaction, group: G) -> Result<(), DbErr> {
        let list = self.__definition();
        let member = Row::new(list.group.iter().copied().zip((self.values)(group)));
        let claim = Claim::new(&list, Verb::Update, &[member]);
        claim.take(transaction).await.map(drop)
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
        let row = |key: K| {
            Row::new(
                key_columns::<E>()
                    .into_iter()
                    .zip(key.into().into_value_tuple()),
            )
        };
        let rows: Vec<Row<E>> = keys.into_iter().map(row).collect();
        let mut seen = HashSet::new();
        if let Some(row) = rows.iter().find(|row| !seen.insert(row.key())) {
            return Err(row.error(
                TriggerError::InvalidOrder,
                "is named twice in the new order",
            ));
        }
        if rows.is_empty() {
            return Ok(Vec::new());
        }
        let rows = fetch(db, &rows).await?.iter().map(Row::of).collect();
        Move::Permute.apply(db, self.__definition(), rows).await
    }

    /// See [`PositionedActiveModel::insert_at`](crate::PositionedActiveModel::insert_at).
    pub async fn insert_at(
        self,
        db: &impl TransactionTrait,
        mut model: E::ActiveModel,
        position: impl Into<i64>,
    ) -> Result<E::Model, DbErr> {
        let (list, position) = (self.__definition(), position.into());
        let row = Row::read(|column| model.get(column).into_value());
        let all_lists = E::__definitions();
        let groups_are_known = all_lists.iter().all(|list| row.group(list).is_some());

        let transaction = db.begin().await?;
        let stored = if groups_are_known || all_lists.len() == 1 {
            let claim = Claim::new(&list, Verb::Insert, &[row]);
            let last = claim.take_for_writing(&transaction).await?;
            let end = if groups_are_known { last + 1 } else { i64::MAX };
            model.try_set(list.column, list.value(position.min(end)))?;
            let inserted = model.insert(&transaction).await?;
            // A default or a hook may have chosen the group, and the triggers the position.
            first(fetch(&transaction, &[Row::of(&inserted)]).await?)?
        } else {
            // Rows may be locked only after all the lists, and only the insert can tell which.
            model.not_set(list.column);
            let inserted = model.insert(&transaction).await?;
            match Row::of(&inserted).position(&list) {
                Ok(_) => self.move_to(&transaction, &inserted, position).await?,
                Err(_skipped) => inserted,
            }
        };
        transaction.commit().await?;
        Ok(stored)
    }

    /// See [`PositionedModel::remove`](crate::PositionedModel::remove).
    pub async fn remove(
        self,
        db: &impl TransactionTrait,
        row: &impl ModelTrait<Entity = E>,
    ) -> Result<E::Model, DbErr> {
        let list = self.__definition();
        let held = hold(db, &list, Verb::Delete, vec![Row::of(row)], |_| Vec::new()).await?;
        let model = first(held.models)?;
        model
            .clone()
            .into_active_model()
            .delete(&held.transaction)
            .await?;
        held.transaction.commit().await?;
        Ok(model)
    }

    /// See [`PositionedModel::move_to`](crate::PositionedModel::move_to).
    pub async fn move_to(
        self,
        db: &impl TransactionTrait,
        row: &impl ModelTrait<Entity = E>,
        position: impl Into<i64>,
    ) -> Result<E::Model, DbErr> {
        self.apply(db, Move::To(position.into()), [Row::of(row)])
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
        self.apply(db, Move::By(-1), [Row::of(row)]).await
    }

    /// See [`PositionedModel::move_down`](crate::PositionedModel::move_down).
    pub async fn move_down(
        self,
        db: &impl TransactionTrait,
        row: &impl ModelTrait<Entity = E>,
    ) -> Result<E::Model, DbErr> {
        self.apply(db, Move::By(1), [Row::of(row)]).await
    }

    /// See [`PositionedModel::move_before`](crate::PositionedModel::move_before).
    pub async fn move_before(
        self,
        db: &impl TransactionTrait,
        row: &impl ModelTrait<Entity = E>,
        target: &impl ModelTrait<Entity = E>,
    ) -> Result<E::Model, DbErr> {
        self.apply(db, Move::Before, [Row::of(row), Row::of(target)])
            .await
    }

    /// See [`PositionedModel::move_after`](crate::PositionedModel::move_after).
    pub async fn move_after(
        self,
        db: &impl TransactionTrait,
        row: &impl ModelTrait<Entity = E>,
        target: &impl ModelTrait<Entity = E>,
    ) -> Result<E::Model, DbErr> {
        self.apply(db, Move::After, [Row::of(row), Row::of(target)])
            .await
    }

    /// See [`PositionedModel::swap_with`](crate::PositionedModel::swap_with).
    pub async fn swap_with(
        self,
        db: &impl TransactionTrait,
        row: &impl ModelTrait<Entity = E>,
        other: &impl ModelTrait<Entity = E>,
    ) -> Result<E::Model, DbErr> {
        self.apply(db, Move::Swap, [Row::of(row), Row::of(other)])
            .await
    }

    /// See [`PositionedModel::move_to_group`](crate::PositionedModel::move_to_group).
    pub async fn move_to_group(
        self,
        db: &impl TransactionTrait,
        row: &impl ModelTrait<Entity = E>,
        group: G,
    ) -> Result<E::Model, DbErr> {
        self.apply(
            db,
            Move::ToGroup((self.values)(group), None),
            [Row::of(row)],
        )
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
        let to = Move::ToGroup((self.values)(group), Some(position.into()));
        self.apply(db, to, [Row::of(row)]).await
    }

    /// See [`PositionedModel::siblings`](crate::PositionedModel::siblings).
    pub fn siblings(self, row: &impl ModelTrait<Entity = E>) -> Select<E> {
        let list = self.__definition();
        siblings(&list, &Row::of(row)).order_by_asc(list.column)
    }

    /// See [`PositionedModel::previous`](crate::PositionedModel::previous).
    pub async fn previous(
        self,
        db: &impl ConnectionTrait,
        row: &impl ModelTrait<Entity = E>,
    ) -> Result<Option<E::Model>, DbErr> {
        neighbour(db, &self.__definition(), Row::of(row), Order::Desc).await
    }

    /// See [`PositionedModel::next`](crate::PositionedModel::next).
    pub async fn next(
        self,
        db: &impl ConnectionTrait,
        row: &impl ModelTrait<Entity = E>,
    ) -> Result<Option<E::Model>, DbErr> {
        neighbour(db, &self.__definition(), Row::of(row), Order::Asc).await
    }

    async fn apply(
        self,
        db: &impl TransactionTrait,
        to: Move,
        rows: impl Into<Vec<Row<E>>>,
    ) -> Result<E::Model, DbErr> {
        first(to.apply(db, self.__definition(), rows.into()).await?)
    }
}

fn first<M>(models: Vec<M>) -> Result<M, DbErr> {
    models.into_iter().next().ok_or(DbErr::RecordNotUpdated)
}
