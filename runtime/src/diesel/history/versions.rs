//! The query for a history's versions.

use std::marker::PhantomData;
use std::time::SystemTime;

use diesel::AppearsOnTable;
use diesel::pg::Pg;
use diesel::query_builder::QueryFragment;
use diesel::sql_types::BoolOrNullableBool;

use super::{AsOf, HistoryRow, history};
use crate::diesel::Version;
use crate::diesel::connection::Connection;
use crate::diesel::model::table;
use crate::diesel::statement::{Boxed, Statement};
use crate::diesel::value::Bound;
use crate::engine::history::{ENTRY, Span};
use crate::engine::sql::Sql;

/// A query for versions, oldest first.
#[must_use]
pub struct Versions<M> {
    /// Conditions on the history itself, which its indexes serve.
    bounds: Vec<Sql<Bound>>,
    filters: Vec<Boxed<'static>>,
    is_reversed: bool,
    limit: Option<u64>,
    model: PhantomData<fn() -> M>,
}

impl<M: HistoryRow> Versions<M> {
    pub(super) fn new() -> Self {
        Self {
            bounds: Vec::new(),
            filters: Vec::new(),
            is_reversed: false,
            limit: None,
            model: PhantomData,
        }
    }

    /// Only versions that meet a condition on the table's columns.
    pub fn filter<P>(mut self, predicate: P) -> Self
    where
        P: AppearsOnTable<M::Table, SqlType: BoolOrNullableBool>
            + QueryFragment<Pg>
            + Send
            + 'static,
    {
        self.filters.push(Box::new(predicate));
        self
    }

    /// Reverses the order.
    pub fn newest_first(self) -> Self {
        Self {
            is_reversed: true,
            ..self
        }
    }

    /// Only versions with a lower [`id`](Version::id): the next page of a feed.
    pub fn before(self, id: i64) -> Self {
        self.bounded(history::<M>().within(Span::Before(id)))
    }

    /// Only versions with a higher [`id`](Version::id).
    pub fn after(self, id: i64) -> Self {
        self.bounded(history::<M>().within(Span::After(id)))
    }

    /// Only versions that began at `time` or later.
    pub fn since(self, time: impl Into<SystemTime>) -> Self {
        self.bounded(history::<M>().within(Span::Since(time.into())))
    }

    /// At most this many.
    pub fn limit(self, limit: u64) -> Self {
        Self {
            limit: Some(limit),
            ..self
        }
    }

    /// Runs the query.
    pub fn all<C: Connection<K>, K: 'static>(
        self,
        connection: &mut C,
    ) -> C::Output<'_, Vec<Version<M>>> {
        let query = self.rows();
        C::__drive(async { connection.__load(query).await })
    }

    /// Runs the query for its first version.
    pub fn one<C: Connection<K>, K: 'static>(
        self,
        connection: &mut C,
    ) -> C::Output<'_, Option<Version<M>>> {
        let query = self.limit(1).rows();
        C::__drive(async { Ok(connection.__load(query).await?.pop()) })
    }

    /// Counts the versions, whatever the limit.
    pub fn count<C: Connection<K>, K: 'static>(self, connection: &mut C) -> C::Output<'_, u64> {
        let query = self.query(
            Statement::default().sql("SELECT count(*)::text"),
            String::new(),
        );
        C::__drive(async {
            let rows: Vec<Vec<Option<String>>> = connection.__load(query).await?;
            Ok(rows
                .concat()
                .into_iter()
                .flatten()
                .filter_map(|it| it.parse::<u64>().ok())
                .sum())
        })
    }

    pub(super) fn bounded(mut self, condition: Sql<Bound>) -> Self {
        self.bounds.push(condition);
        self
    }

    fn rows(self) -> Statement<'static> {
        let direction = if self.is_reversed { "DESC" } else { "ASC" };
        let limit = self.limit.map_or("ALL".to_owned(), |limit| {
            limit.min(i64::MAX.unsigned_abs()).to_string()
        });
        let head = Statement::default()
            .sql("SELECT ")
            .then(M::__selection())
            .sql(format!(", {ENTRY}"));
        self.query(
            head,
            format!(" ORDER BY history_id {direction} LIMIT {limit}"),
        )
    }

    fn query(self, head: Statement<'static>, ending: String) -> Statement<'static> {
        let table = orm_triggers_sql::identifier(&table::<M>().name.name);
        let mut query = head.sql(format!(" FROM {table} WHERE true"));
        for filter in self.filters {
            query = query.sql(" AND (").then(filter).sql(")");
        }
        Statement::default().then(Box::new(AsOf::<M, _>::new(self.bounds, query.sql(ending))))
    }
}
