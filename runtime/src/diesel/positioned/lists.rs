//! The helpers of one `#[positioned]` attribute.

use std::fmt;
use std::marker::PhantomData;

use orm_triggers_sql::positioned::Spec;

use super::PositionedRow;
use crate::diesel::connection::{Connection, Link, run};
use crate::diesel::model::{query, table};
use crate::diesel::new_row::{Assignments, NewRow};
use crate::diesel::value::{Bound, Value};
use crate::engine::lists::{List, Move};
use crate::engine::table::Row;

/// The lists that one `#[positioned]` attribute defines, with groups of type `G`.
///
/// Each attribute has a constant of this type, named after its field: for `column = "rank"` it is
/// `Card::BY_RANK`.
pub struct Lists<M, G> {
    spec: fn() -> Spec,
    values: fn(G) -> Vec<Value>,
    model: PhantomData<fn() -> M>,
}

impl<M, G> Clone for Lists<M, G> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M, G> Copy for Lists<M, G> {}

impl<M, G> fmt::Debug for Lists<M, G> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Lists").field(&(self.spec)().column).finish()
    }
}

impl<M: PositionedRow, G> Lists<M, G> {
    #[doc(hidden)]
    pub const fn __new(spec: fn() -> Spec, values: fn(G) -> Vec<Value>) -> Self {
        Self {
            spec,
            values,
            model: PhantomData,
        }
    }

    #[doc(hidden)]
    pub fn __spec(self) -> Spec {
        (self.spec)()
    }

    /// See [`PositionedRow::list`].
    pub fn list(self, group: G) -> M::Query {
        query::<M>(self.engine().members(&(self.values)(group)))
    }

    /// See [`PositionedRow::siblings`].
    pub fn siblings(self, row: &M) -> M::Query {
        query::<M>(self.engine().siblings(&self.row(row)))
    }

    /// See [`PositionedRow::lock_list`].
    pub fn lock_list<'a, C: Connection<K>, K: 'static>(
        self,
        transaction: &'a mut C,
        group: G,
    ) -> C::Output<'a, ()> {
        let (list, group) = (self.engine(), (self.values)(group));
        run(transaction, async move |mut link: Link<'a, C, K, M>| {
            link.require_transaction()?;
            list.lock(&mut link, group).await
        })
    }

    /// See [`PositionedRow::reorder`].
    pub fn reorder<'a, C: Connection<K>, K: 'static>(
        self,
        connection: &'a mut C,
        keys: impl IntoIterator<Item: Into<M::Key>>,
    ) -> C::Output<'a, Vec<M>> {
        let (list, keys) = (
            self.engine(),
            keys.into_iter()
                .map(|key| M::__key_values(key.into()))
                .collect(),
        );
        run(connection, async move |mut link: Link<'a, C, K, M>| {
            list.reorder(&mut link, keys).await
        })
    }

    /// See [`PositionedRow::insert_at`].
    pub fn insert_at<'a, C: Connection<K>, K: 'static>(
        self,
        connection: &'a mut C,
        values: impl NewRow<M> + 'a,
        position: impl Into<i64>,
    ) -> C::Output<'a, M> {
        let (list, values, position) = (self.engine(), values.__values(), position.into());
        run(connection, async move |mut link: Link<'a, C, K, M>| {
            let draft = Assignments::of(values, &mut link)?;
            list.insert_at(&mut link, draft, position).await
        })
    }

    /// See [`PositionedRow::move_to`].
    pub fn move_to<'a, C: Connection<K>, K: 'static>(
        self,
        connection: &'a mut C,
        row: &M,
        position: impl Into<i64>,
    ) -> C::Output<'a, M> {
        self.apply(connection, Move::To(position.into()), &[row])
    }

    /// See [`PositionedRow::move_to_start`].
    pub fn move_to_start<'a, C: Connection<K>, K: 'static>(
        self,
        connection: &'a mut C,
        row: &M,
    ) -> C::Output<'a, M> {
        self.apply(connection, Move::To(i64::MIN), &[row])
    }

    /// See [`PositionedRow::move_to_end`].
    pub fn move_to_end<'a, C: Connection<K>, K: 'static>(
        self,
        connection: &'a mut C,
        row: &M,
    ) -> C::Output<'a, M> {
        self.apply(connection, Move::To(i64::MAX), &[row])
    }

    /// See [`PositionedRow::move_up`].
    pub fn move_up<'a, C: Connection<K>, K: 'static>(
        self,
        connection: &'a mut C,
        row: &M,
    ) -> C::Output<'a, M> {
        self.apply(connection, Move::By(-1), &[row])
    }

    /// See [`PositionedRow::move_down`].
    pub fn move_down<'a, C: Connection<K>, K: 'static>(
        self,
        connection: &'a mut C,
        row: &M,
    ) -> C::Output<'a, M> {
        self.apply(connection, Move::By(1), &[row])
    }

    /// See [`PositionedRow::move_before`].
    pub fn move_before<'a, C: Connection<K>, K: 'static>(
        self,
        connection: &'a mut C,
        row: &M,
        target: &M,
    ) -> C::Output<'a, M> {
        self.apply(connection, Move::Before, &[row, target])
    }

    /// See [`PositionedRow::move_after`].
    pub fn move_after<'a, C: Connection<K>, K: 'static>(
        self,
        connection: &'a mut C,
        row: &M,
        target: &M,
    ) -> C::Output<'a, M> {
        self.apply(connection, Move::After, &[row, target])
    }

    /// See [`PositionedRow::swap_with`].
    pub fn swap_with<'a, C: Connection<K>, K: 'static>(
        self,
        connection: &'a mut C,
        row: &M,
        other: &M,
    ) -> C::Output<'a, M> {
        self.apply(connection, Move::Swap, &[row, other])
    }

    /// See [`PositionedRow::move_to_group`].
    pub fn move_to_group<'a, C: Connection<K>, K: 'static>(
        self,
        connection: &'a mut C,
        row: &M,
        group: G,
    ) -> C::Output<'a, M> {
        self.apply(
            connection,
            Move::ToGroup((self.values)(group), None),
            &[row],
        )
    }

    /// See [`PositionedRow::move_to_group_at`].
    pub fn move_to_group_at<'a, C: Connection<K>, K: 'static>(
        self,
        connection: &'a mut C,
        row: &M,
        group: G,
        position: impl Into<i64>,
    ) -> C::Output<'a, M> {
        self.apply(
            connection,
            Move::ToGroup((self.values)(group), Some(position.into())),
            &[row],
        )
    }

    /// See [`PositionedRow::remove`].
    pub fn remove<'a, C: Connection<K>, K: 'static>(
        self,
        connection: &'a mut C,
        row: &M,
    ) -> C::Output<'a, M> {
        let (list, row) = (self.engine(), self.row(row));
        run(connection, async move |mut link: Link<'a, C, K, M>| {
            list.remove(&mut link, row).await
        })
    }

    /// See [`PositionedRow::previous`].
    pub fn previous<'a, C: Connection<K>, K: 'static>(
        self,
        connection: &'a mut C,
        row: &M,
    ) -> C::Output<'a, Option<M>> {
        let (list, row) = (self.engine(), self.row(row));
        run(connection, async move |mut link: Link<'a, C, K, M>| {
            list.neighbour(&mut link, row, false).await
        })
    }

    /// See [`PositionedRow::next`].
    pub fn next<'a, C: Connection<K>, K: 'static>(
        self,
        connection: &'a mut C,
        row: &M,
    ) -> C::Output<'a, Option<M>> {
        let (list, row) = (self.engine(), self.row(row));
        run(connection, async move |mut link: Link<'a, C, K, M>| {
            list.neighbour(&mut link, row, true).await
        })
    }

    fn apply<'a, C: Connection<K>, K: 'static>(
        self,
        connection: &'a mut C,
        to: Move<Bound>,
        rows: &[&M],
    ) -> C::Output<'a, M> {
        let (list, rows) = (
            self.engine(),
            rows.iter().map(|row| self.row(row)).collect(),
        );
        run(connection, async move |mut link: Link<'a, C, K, M>| {
            list.apply(&mut link, to, rows).await
        })
    }

    fn engine(self) -> List {
        List {
            table: table::<M>(),
            own: self.__spec(),
            all: M::__specs(),
        }
    }

    fn row(self, model: &M) -> Row<Bound> {
        self.engine().row(|column| model.__value(column))
    }
}
