//! Queries in which the history table goes by the name of the entity's.

use std::time::SystemTime;

use orm_triggers_sql::history::OWN_COLUMNS;
use sea_orm::sea_query::{Expr, Func, IntoTableRef, Query, SelectStatement};
use sea_orm::{
    ColumnTrait, ConnectionTrait, DbErr, Iterable, Order, PaginatorTrait, QueryFilter, QueryOrder,
    QuerySelect, Select,
};

use super::version::ENTRY;
use super::{HistoryEntity, Version, blank};
use crate::column::describe;
use crate::connection::expression;
use crate::engine::history::{History, Span};
use crate::entity::{column, table};

/// A query for versions, oldest first. Narrow it with SeaORM's `filter`, on the entity's columns
/// or the history's own, as in `Expr::col("history_op").eq("delete")`.
#[derive(Clone, Debug)]
#[must_use]
pub struct Versions<E: HistoryEntity> {
    select: Select<E>,
    order: Order,
}

impl<E: HistoryEntity> Versions<E> {
    pub(super) fn new() -> Self {
        Self {
            select: entries::<E>().expr_as(Expr::cust(history::<E>().entry()), ENTRY),
            order: Order::Asc,
        }
    }

    /// Reverses the order.
    pub fn newest_first(mut self) -> Self {
        self.order = Order::Desc;
        self
    }

    /// Only versions with a lower [`id`](Version::id): the next page of a feed.
    pub fn before(self, id: i64) -> Self {
        self.filter(within::<E>(Span::Before(id)))
    }

    /// Only versions with a higher [`id`](Version::id).
    pub fn after(self, id: i64) -> Self {
        self.filter(within::<E>(Span::After(id)))
    }

    /// Only versions that began at `time` or later.
    pub fn since(self, time: impl Into<SystemTime>) -> Self {
        self.filter(within::<E>(Span::Since(time.into())))
    }

    /// At most this many.
    pub fn limit(mut self, limit: u64) -> Self {
        self.select = self.select.limit(limit);
        self
    }

    /// Runs the query.
    pub async fn all(self, db: &impl ConnectionTrait) -> Result<Vec<Version<E::Model>>, DbErr> {
        let ordered = self
            .select
            .order_by(Expr::col((E::default(), "history_id")), self.order);
        ordered.into_model().all(db).await
    }

    /// Counts the versions, whatever the limit.
    pub async fn count(self, db: &impl ConnectionTrait) -> Result<u64, DbErr> {
        self.select.count(db).await
    }

    /// Runs the query for its first version.
    pub async fn one(self, db: &impl ConnectionTrait) -> Result<Option<Version<E::Model>>, DbErr> {
        Ok(self.limit(1).all(db).await?.pop())
    }
}

impl<E: HistoryEntity> QueryFilter for Versions<E> {
    type QueryStatement = SelectStatement;

    fn query(&mut self) -> &mut SelectStatement {
        QueryFilter::query(&mut self.select)
    }
}

pub(super) fn history<E: HistoryEntity>() -> History {
    History {
        table: table::<E>(),
        definition: E::__history(),
    }
}

pub(super) fn as_of<E: HistoryEntity>(time: SystemTime) -> Select<E> {
    entries::<E>().filter(within::<E>(Span::At(time)))
}

fn within<E: HistoryEntity>(span: Span) -> Expr {
    expression(history::<E>().within(span))
}

/// Every entry as a model. The subquery leaves out excluded columns, so a condition on one is an
/// error even where the history has values from before it was excluded.
fn entries<E: HistoryEntity>() -> Select<E> {
    let history = history::<E>();
    let (definition, table) = (&history.definition, history.name());
    // A column that SeaORM ignores is never read, and the installed history may not have it yet.
    let names = definition.recorded().map(|it| it.name.clone());
    let recorded = Query::select()
        .columns(OWN_COLUMNS)
        .columns(names.filter(|name| column::<E>(name).is_some()))
        .from(match table.schema {
            Some(schema) => (schema, table.name).into_table_ref(),
            None => table.name.into_table_ref(),
        })
        .and_where(Expr::cust(history.names_a_row()))
        .take();

    let mut select = E::find().select_only();
    let query = QuerySelect::query(&mut select);
    query.from_clear().from_subquery(recorded, E::default());
    for column in E::Column::iter() {
        let (stored, described) = (column.select_as(column.into_expr()), describe::<E>(column));
        // The blanks are outside the subquery, where they keep no condition from using an index.
        let value = match blank::beside::<E>(column) {
            _ if definition.excluded.contains(&described.name) => blank::instead_of::<E>(column),
            Some(blank) if history.needs_blank(&described) => {
                Func::coalesce([stored, blank]).into()
            }
            _ => stored,
        };
        query.expr_as(value, column);
    }
    select
}
