//! The helpers of one `#[positioned]` attribute.

use orm_triggers_sql::helpers::{Relation, Task};
use orm_triggers_sql::positioned::Spec;

use super::PositionedRow;
use crate::diesel::adapter::{Adapter, run};
use crate::diesel::connection::Connection;
use crate::diesel::model::{query, table};
use crate::diesel::new_row::{NewRow, insert};
use crate::diesel::value::Value;
use crate::engine::call::Call;
use crate::engine::positioned::lists::define_lists;
use crate::engine::positioned::{List, Move};

macro_rules! mover {
    ($name:ident($self:ident, $row:ident; $($argument:ident: $type:ty),*) => $to:expr) => {
        #[doc = concat!("See [`PositionedRow::", stringify!($name), "`].")]
        pub fn $name<'a, C: Connection<K>, K: 'static>(
            $self,
            connection: &'a mut C,
            $row: &M,
            $($argument: $type,)*
        ) -> C::Output<'a, M> {
            let call = $self.engine().moving($self.key($row), $to);
            run(connection, async move |mut adapter: Adapter<'a, C, K, M>| {
                call.one(&mut adapter).await
            })
        }
    };
}

define_lists! {
    /// The lists that one `#[positioned]` attribute defines, with groups of type `G`.
    ///
    /// Each attribute has a constant of this type, named after its field: for `column = "rank"` it is
    /// `Card::BY_RANK`.
    pub struct Lists<M: PositionedRow, G>;
    value = Value, row = &M, query = M::Query, select = query::<M>, mover = mover
}

impl<M: PositionedRow, G> Lists<M, G> {
    /// See [`PositionedRow::lock_list`].
    pub fn lock_list<'a, C: Connection<K>, K: 'static>(
        self,
        transaction: &'a mut C,
        group: G,
    ) -> C::Output<'a, ()> {
        let call = self.engine().locking(self.group(group));
        run(
            transaction,
            async move |mut adapter: Adapter<'a, C, K, M>| {
                adapter.require_transaction()?;
                call.count(&mut adapter).await.map(drop)
            },
        )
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
        run(
            connection,
            async move |mut adapter: Adapter<'a, C, K, M>| list.reorder(&mut adapter, keys).await,
        )
    }

    /// See [`PositionedRow::insert_at`].
    pub fn insert_at<'a, C: Connection<K>, K: 'static>(
        self,
        connection: &'a mut C,
        values: impl NewRow<M> + 'a,
        position: impl Into<i64>,
    ) -> C::Output<'a, M> {
        let call = self.engine().inserting(Some(position.into()));
        let values = values.__values();
        run(
            connection,
            async move |mut adapter: Adapter<'a, C, K, M>| insert(call, values, &mut adapter).await,
        )
    }

    /// See [`PositionedRow::remove`].
    pub fn remove<'a, C: Connection<K>, K: 'static>(
        self,
        connection: &'a mut C,
        row: &M,
    ) -> C::Output<'a, M> {
        let call = Call::removing(self.engine().routine(), Task::Remove, self.key(row));
        run(
            connection,
            async move |mut adapter: Adapter<'a, C, K, M>| call.one(&mut adapter).await,
        )
    }

    /// See [`PositionedRow::index`].
    pub fn index<'a, C: Connection<K>, K: 'static>(
        self,
        connection: &'a mut C,
        row: &M,
    ) -> C::Output<'a, i64> {
        let (list, row) = (self.engine(), self.key(row));
        run(
            connection,
            async move |mut adapter: Adapter<'a, C, K, M>| list.index(&mut adapter, row).await,
        )
    }

    /// See [`PositionedRow::previous`].
    pub fn previous<'a, C: Connection<K>, K: 'static>(
        self,
        connection: &'a mut C,
        row: &M,
    ) -> C::Output<'a, Option<M>> {
        let (list, row) = (self.engine(), self.key(row));
        run(
            connection,
            async move |mut adapter: Adapter<'a, C, K, M>| {
                list.neighbour(&mut adapter, row, false).await
            },
        )
    }

    /// See [`PositionedRow::next`].
    pub fn next<'a, C: Connection<K>, K: 'static>(
        self,
        connection: &'a mut C,
        row: &M,
    ) -> C::Output<'a, Option<M>> {
        let (list, row) = (self.engine(), self.key(row));
        run(
            connection,
            async move |mut adapter: Adapter<'a, C, K, M>| {
                list.neighbour(&mut adapter, row, true).await
            },
        )
    }

    fn engine(self) -> List {
        List {
            table: table::<M>(),
            own: self.__spec(),
            all: M::__specs(),
        }
    }

    fn group(self, group: G) -> Vec<Value> {
        (self.values)(group)
    }

    fn key(self, model: &M) -> Vec<Value> {
        self.engine().key(|column| model.__value(column))
    }
}
