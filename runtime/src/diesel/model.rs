//! What `#[derive(Triggers)]` gives a Diesel model.

use diesel::deserialize;
use diesel::pg::Pg;
use diesel::query_builder::QueryFragment;
use diesel::row::Row;
use orm_triggers_sql::{Attribute, TableSpec};

use super::Fragment;
use super::schema::{self, table_name};
use super::value::{Bound, Value};
use crate::TriggerSet;
use crate::engine::sql::{Selection, Sql};
use crate::engine::table::{Column, Table};

/// A Diesel model that derives [`Triggers`](crate::Triggers).
pub trait Model: Sized + 'static {
    /// Its table from `table!`.
    type Table: schema::Table;

    #[doc(hidden)]
    fn __key() -> Vec<String>;

    #[doc(hidden)]
    fn __attributes() -> Vec<Attribute>;
}

/// One that has helpers, for which it derives `Queryable` and `Selectable` too.
pub trait Loadable: Model + Send + Sync {
    /// Diesel's boxed query on the table, with `Self::as_select()`.
    type Query: QueryFragment<Pg> + Send;

    /// What its primary key holds: the field's type, or a tuple for several.
    type Key;

    #[doc(hidden)]
    fn __key_values(key: Self::Key) -> Vec<Value>;

    #[doc(hidden)]
    fn __columns() -> Vec<Column>;

    #[doc(hidden)]
    fn __value(&self, column: &str) -> Option<Value>;

    #[doc(hidden)]
    fn __selection() -> Box<dyn QueryFragment<Pg> + Send>;

    #[doc(hidden)]
    fn __decode<'a>(row: &impl Row<'a, Pg>) -> deserialize::Result<Self>;

    /// With a condition and any order, or else all rows.
    #[doc(hidden)]
    fn __query(selection: Option<(Fragment, Option<Fragment>)>) -> Self::Query;
}

impl TriggerSet {
    /// Adds a Diesel model.
    #[must_use]
    pub fn model<M: Model>(self) -> Self {
        self.with(spec::<M>())
    }
}

pub(super) fn spec<M: Model>() -> TableSpec {
    TableSpec {
        entity: std::any::type_name::<M>(),
        table: table_name::<M::Table>(),
        key: M::__key(),
        attributes: M::__attributes(),
    }
}

pub(super) fn table<M: Loadable>() -> Table {
    let optional = M::__columns().into_iter().filter(|it| it.is_optional);
    Table {
        name: table_name::<M::Table>(),
        key: M::__key(),
        optional: optional.map(|it| it.name).collect(),
    }
}

pub(super) fn query<M: Loadable>(selection: Selection<Bound>) -> M::Query {
    let order = table::<M>().column(&selection.order);
    M::__query(Some((
        Fragment(Sql::from("(").then(selection.condition).then(")")),
        Some(Fragment(order.into())),
    )))
}
