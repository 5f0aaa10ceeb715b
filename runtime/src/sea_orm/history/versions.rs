//! The query for a history's versions.

use std::time::SystemTime;

use sea_orm::sea_query::{Expr, SelectStatement};
use sea_orm::{
    ConnectionTrait, DbErr, Order, PaginatorTrait, QueryFilter, QueryOrder, QuerySelect, Select,
};

use super::as_of::{entries, within};
use super::{HistoryEntity, Version, history};
use crate::engine::history::{ENTRY, Span};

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
