//! The helpers of `#[positioned]` as methods of Diesel models.

use orm_triggers_sql::positioned::Spec;

use super::Lists;
use crate::diesel::{Connection, Loadable, NewRow};
use crate::engine::positioned::lists::HasNoTree;

/// A Diesel model with `#[positioned]`. These act on its first such attribute.
///
/// Only a model's primary key counts, so it may be stale: each helper locks the list, reads the row
/// again, and returns it as stored. A row that is not there is
/// [`RowGone`](crate::TriggerError::RowGone); one that `skip_if` keeps out of its list is
/// [`NotInList`](crate::TriggerError::NotInList).
#[diagnostic::on_unimplemented(message = "`{Self}` has no `#[positioned]` attribute")]
pub trait PositionedRow: Loadable {
    /// What names a list: the type of the `group` field, a tuple for several, `()` for none.
    type Group;

    /// The lists of the first attribute.
    const LISTS: Lists<Self, Self::Group>;

    #[doc(hidden)]
    fn __specs() -> Vec<Spec>;

    /// The rows of one list, in order.
    fn list(group: Self::Group) -> Self::Query {
        Self::LISTS.list(group)
    }

    /// Another name for [`self_and_siblings`](PositionedRowSiblings::self_and_siblings): unlike a
    /// tree's `siblings`, it includes the row.
    fn siblings(&self) -> Self::Query {
        Self::LISTS.siblings(self)
    }

    /// Makes all other changes to a list wait until the transaction ends. The list may be empty.
    ///
    /// Call it before anything else in the transaction writes to the list's rows. To lock several
    /// lists, go in ascending order of their groups, as the helpers do.
    fn lock_list<'a, C: Connection<K>, K: 'static>(
        transaction: &'a mut C,
        group: Self::Group,
    ) -> C::Output<'a, ()> {
        Self::LISTS.lock_list(transaction, group)
    }

    /// Puts the rows with these keys in this order, and returns them.
    ///
    /// They must be in one list. If they are only part of it, they trade the positions they hold.
    fn reorder<'a, C: Connection<K>, K: 'static>(
        connection: &'a mut C,
        keys: impl IntoIterator<Item: Into<Self::Key>>,
    ) -> C::Output<'a, Vec<Self>> {
        Self::LISTS.reorder(connection, keys)
    }

    /// Inserts a row at `position`, or at the nearer end if that is outside the list, and returns it
    /// as stored. A position among its values is replaced.
    fn insert_at<'a, C: Connection<K>, K: 'static>(
        connection: &'a mut C,
        values: impl NewRow<Self> + 'a,
        position: impl Into<i64>,
    ) -> C::Output<'a, Self> {
        Self::LISTS.insert_at(connection, values, position)
    }

    /// Moves the row to `position`, or to the nearer end if that is outside the list.
    fn move_to<'a, C: Connection<K>, K: 'static>(
        &self,
        connection: &'a mut C,
        position: impl Into<i64>,
    ) -> C::Output<'a, Self> {
        Self::LISTS.move_to(connection, self, position)
    }

    /// Makes the row the first of its list.
    fn move_to_start<'a, C: Connection<K>, K: 'static>(
        &self,
        connection: &'a mut C,
    ) -> C::Output<'a, Self> {
        Self::LISTS.move_to_start(connection, self)
    }

    /// Makes the row the last of its list.
    fn move_to_end<'a, C: Connection<K>, K: 'static>(
        &self,
        connection: &'a mut C,
    ) -> C::Output<'a, Self> {
        Self::LISTS.move_to_end(connection, self)
    }

    /// Moves the row one place towards the start, unless it is the first.
    fn move_up<'a, C: Connection<K>, K: 'static>(
        &self,
        connection: &'a mut C,
    ) -> C::Output<'a, Self> {
        Self::LISTS.move_up(connection, self)
    }

    /// Moves the row one place towards the end, unless it is the last.
    fn move_down<'a, C: Connection<K>, K: 'static>(
        &self,
        connection: &'a mut C,
    ) -> C::Output<'a, Self> {
        Self::LISTS.move_down(connection, self)
    }

    /// Puts the row right before `target`, in whichever list that is.
    fn move_before<'a, C: Connection<K>, K: 'static>(
        &self,
        connection: &'a mut C,
        target: &Self,
    ) -> C::Output<'a, Self> {
        Self::LISTS.move_before(connection, self, target)
    }

    /// Puts the row right after `target`, in whichever list that is.
    fn move_after<'a, C: Connection<K>, K: 'static>(
        &self,
        connection: &'a mut C,
        target: &Self,
    ) -> C::Output<'a, Self> {
        Self::LISTS.move_after(connection, self, target)
    }

    /// Trades places with `other`, also across lists, and returns this row.
    fn swap_with<'a, C: Connection<K>, K: 'static>(
        &self,
        connection: &'a mut C,
        other: &Self,
    ) -> C::Output<'a, Self> {
        Self::LISTS.swap_with(connection, self, other)
    }

    /// Moves the row to the list of `group`, where a new row would go.
    fn move_to_group<'a, C: Connection<K>, K: 'static>(
        &self,
        connection: &'a mut C,
        group: Self::Group,
    ) -> C::Output<'a, Self> {
        Self::LISTS.move_to_group(connection, self, group)
    }

    /// Moves the row to `position` in the list of `group`.
    fn move_to_group_at<'a, C: Connection<K>, K: 'static>(
        &self,
        connection: &'a mut C,
        group: Self::Group,
        position: impl Into<i64>,
    ) -> C::Output<'a, Self> {
        Self::LISTS.move_to_group_at(connection, self, group, position)
    }

    /// Deletes the row, and returns it as it last was. Unlike a plain delete, it locks the list first
    /// and so cannot deadlock with other helpers.
    fn remove<'a, C: Connection<K>, K: 'static>(
        &self,
        connection: &'a mut C,
    ) -> C::Output<'a, Self> {
        Self::LISTS.remove(connection, self)
    }

    /// The row's place in its list, counted from `start`: the number that [`move_to`](Self::move_to)
    /// takes. That is its position, but in a `sparse` list, where this counts the rows before it.
    fn index<'a, C: Connection<K>, K: 'static>(&self, connection: &'a mut C) -> C::Output<'a, i64> {
        Self::LISTS.index(connection, self)
    }

    /// The row before this one; `None` for the first.
    fn previous<'a, C: Connection<K>, K: 'static>(
        &self,
        connection: &'a mut C,
    ) -> C::Output<'a, Option<Self>> {
        Self::LISTS.previous(connection, self)
    }

    /// The row after this one; `None` for the last.
    fn next<'a, C: Connection<K>, K: 'static>(
        &self,
        connection: &'a mut C,
    ) -> C::Output<'a, Option<Self>> {
        Self::LISTS.next(connection, self)
    }
}

/// A Diesel model with `#[positioned]`, unless it has `#[nested_set]` too. There the tree has this
/// name, and the list's query is [`Lists::self_and_siblings`].
pub trait PositionedRowSiblings: PositionedRow {
    /// The list that the row is in when the query runs, itself included, in order.
    fn self_and_siblings(&self) -> Self::Query {
        Self::LISTS.self_and_siblings(self)
    }
}

impl<M: PositionedRow + HasNoTree> PositionedRowSiblings for M {}
