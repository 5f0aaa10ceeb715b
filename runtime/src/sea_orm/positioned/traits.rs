//! The helpers as methods of entities and models, for an entity's first `#[positioned]`.

use sea_orm::{
    ActiveModelTrait, ConnectionTrait, DatabaseTransaction, DbErr, EntityTrait, IntoActiveModel,
    ModelTrait, PrimaryKeyTrait, Select, TransactionTrait,
};

use super::Lists;
use crate::engine::positioned::lists::HasNoTree;

/// An entity with `#[positioned]`.
#[diagnostic::on_unimplemented(message = "`{Self}` has no `#[positioned]` attribute")]
pub trait PositionedEntity:
    EntityTrait<Model: Sync + IntoActiveModel<Self::ActiveModel>, ActiveModel: Send>
{
    /// What names a list: the type of the `group` field, a tuple for several, `()` for none.
    type Group: Send;

    /// The lists of the first attribute.
    const LISTS: Lists<Self, Self::Group>;

    #[doc(hidden)]
    fn __specs() -> Vec<orm_triggers_sql::positioned::Spec>;

    /// The rows of one list, in order.
    fn list(group: Self::Group) -> Select<Self> {
        Self::LISTS.list(group)
    }

    /// Makes all other changes to a list wait until the transaction ends. The list may be empty.
    ///
    /// Call it before anything else in the transaction writes to the list's rows. To lock several
    /// lists, go in ascending order of their groups, as the helpers do.
    fn lock_list(
        transaction: &DatabaseTransaction,
        group: Self::Group,
    ) -> impl Future<Output = Result<(), DbErr>> + Send {
        Self::LISTS.lock_list(transaction, group)
    }

    /// Puts the rows with these keys in this order, and returns them.
    ///
    /// They must be in one list. If they are only part of it, such as one page, they trade the
    /// positions they hold and the other rows stay where they are.
    fn reorder<K>(
        db: &(impl ConnectionTrait + TransactionTrait),
        keys: impl IntoIterator<Item = K> + Send,
    ) -> impl Future<Output = Result<Vec<Self::Model>, DbErr>> + Send
    where
        K: Into<<Self::PrimaryKey as PrimaryKeyTrait>::ValueType>,
    {
        Self::LISTS.reorder(db, keys)
    }
}

/// The `ActiveModel` of an entity with `#[positioned]`.
pub trait PositionedActiveModel<E: PositionedEntity> {
    /// Inserts the row at `position`, or at the nearer end if that is outside the list, and
    /// returns it as stored. SeaORM's save hooks run.
    fn insert_at(
        self,
        db: &impl TransactionTrait,
        position: impl Into<i64> + Send,
    ) -> impl Future<Output = Result<E::Model, DbErr>> + Send;
}

impl<A, E> PositionedActiveModel<E> for A
where
    A: ActiveModelTrait<Entity = E> + Send,
    E: PositionedEntity<ActiveModel = A>,
{
    fn insert_at(
        self,
        db: &impl TransactionTrait,
        position: impl Into<i64> + Send,
    ) -> impl Future<Output = Result<E::Model, DbErr>> + Send {
        E::LISTS.insert_at(db, self, position)
    }
}

/// A model of an entity with `#[positioned]`.
///
/// Only the model's primary key counts, so it may be stale: each helper locks the list, reads the
/// row again, and returns it as stored. A row that is not there is
/// [`RowGone`](crate::TriggerError::RowGone); one that `skip_if` keeps out of its list is
/// [`NotInList`](crate::TriggerError::NotInList). Moves are plain `UPDATE`s, without SeaORM's
/// hooks, and write nothing if the row is already in place.
///
/// A move is one statement. If it fails, the caller's transaction goes on, and its future may be
/// dropped at any await.
pub trait PositionedModel<E: PositionedEntity>: ModelTrait<Entity = E> + Sync {
    /// Moves the row to `position`, or to the nearer end if that is outside the list.
    fn move_to(
        &self,
        db: &impl TransactionTrait,
        position: impl Into<i64> + Send,
    ) -> impl Future<Output = Result<E::Model, DbErr>> + Send {
        E::LISTS.move_to(db, self, position)
    }

    /// Makes the row the first of its list.
    fn move_to_start(
        &self,
        db: &impl TransactionTrait,
    ) -> impl Future<Output = Result<E::Model, DbErr>> + Send {
        E::LISTS.move_to_start(db, self)
    }

    /// Makes the row the last of its list.
    fn move_to_end(
        &self,
        db: &impl TransactionTrait,
    ) -> impl Future<Output = Result<E::Model, DbErr>> + Send {
        E::LISTS.move_to_end(db, self)
    }

    /// Moves the row one place towards the start, unless it is the first.
    fn move_up(
        &self,
        db: &impl TransactionTrait,
    ) -> impl Future<Output = Result<E::Model, DbErr>> + Send {
        E::LISTS.move_up(db, self)
    }

    /// Moves the row one place towards the end, unless it is the last.
    fn move_down(
        &self,
        db: &impl TransactionTrait,
    ) -> impl Future<Output = Result<E::Model, DbErr>> + Send {
        E::LISTS.move_down(db, self)
    }

    /// Puts the row right before `target`, in whichever list that is.
    fn move_before(
        &self,
        db: &impl TransactionTrait,
        target: &impl PositionedModel<E>,
    ) -> impl Future<Output = Result<E::Model, DbErr>> + Send {
        E::LISTS.move_before(db, self, target)
    }

    /// Puts the row right after `target`, in whichever list that is.
    fn move_after(
        &self,
        db: &impl TransactionTrait,
        target: &impl PositionedModel<E>,
    ) -> impl Future<Output = Result<E::Model, DbErr>> + Send {
        E::LISTS.move_after(db, self, target)
    }

    /// Trades places with `other`, also across lists, and returns this row.
    fn swap_with(
        &self,
        db: &impl TransactionTrait,
        other: &impl PositionedModel<E>,
    ) -> impl Future<Output = Result<E::Model, DbErr>> + Send {
        E::LISTS.swap_with(db, self, other)
    }

    /// Moves the row to the list of `group`, where a new row would go.
    fn move_to_group(
        &self,
        db: &impl TransactionTrait,
        group: E::Group,
    ) -> impl Future<Output = Result<E::Model, DbErr>> + Send {
        E::LISTS.move_to_group(db, self, group)
    }

    /// Moves the row to `position` in the list of `group`.
    fn move_to_group_at(
        &self,
        db: &impl TransactionTrait,
        group: E::Group,
        position: impl Into<i64> + Send,
    ) -> impl Future<Output = Result<E::Model, DbErr>> + Send {
        E::LISTS.move_to_group_at(db, self, group, position)
    }

    /// Deletes the row, and returns it as it last was. Unlike `delete`, it locks the list first
    /// and so cannot deadlock with other helpers. SeaORM's delete hooks run.
    fn remove(
        &self,
        db: &impl TransactionTrait,
    ) -> impl Future<Output = Result<E::Model, DbErr>> + Send {
        E::LISTS.remove(db, self)
    }

    /// The row's place in its list, counted from `start`: the number that [`move_to`](Self::move_to)
    /// takes. That is its position, but in a `sparse` list, where this counts the rows before it.
    fn index(&self, db: &impl ConnectionTrait) -> impl Future<Output = Result<i64, DbErr>> + Send {
        E::LISTS.index(db, self)
    }

    /// The row before this one; `None` for the first.
    fn previous(
        &self,
        db: &impl ConnectionTrait,
    ) -> impl Future<Output = Result<Option<E::Model>, DbErr>> + Send {
        E::LISTS.previous(db, self)
    }

    /// The row after this one; `None` for the last.
    fn next(
        &self,
        db: &impl ConnectionTrait,
    ) -> impl Future<Output = Result<Option<E::Model>, DbErr>> + Send {
        E::LISTS.next(db, self)
    }

    /// Another name for [`self_and_siblings`](PositionedSiblings::self_and_siblings): unlike a tree's
    /// `siblings`, it includes the row.
    fn siblings(&self) -> Select<E> {
        E::LISTS.siblings(self)
    }
}

impl<M, E> PositionedModel<E> for M
where
    M: ModelTrait<Entity = E> + Sync,
    E: PositionedEntity,
{
}

/// A model of an entity with `#[positioned]`, unless it has `#[nested_set]` too. There the tree has
/// this name, and the list's query is [`Lists::self_and_siblings`].
pub trait PositionedSiblings<E: PositionedEntity>: PositionedModel<E> {
    /// The list that the row is in when the query runs, itself included, in order. It is empty
    /// if the row is gone.
    fn self_and_siblings(&self) -> Select<E> {
        E::LISTS.self_and_siblings(self)
    }
}

impl<M, E> PositionedSiblings<E> for M
where
    M: ModelTrait<Entity = E> + Sync,
    E: PositionedEntity + HasNoTree,
{
}
