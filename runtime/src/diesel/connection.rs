//! Diesel's blocking and async connections, as one trait.

use std::pin::pin;
use std::task::{Context, Poll, Waker};

use diesel::QueryResult;
use diesel::connection::{LoadConnection, TransactionManager};
use diesel::deserialize::{self, FromSql};
use diesel::pg::Pg;
use diesel::result::Error;
use diesel::row::{Field, Row};
use diesel::sql_types::Text;

use super::statement::Statement;

/// A connection to PostgreSQL, plain or from a pool. `Kind` is inferred.
pub trait Connection<Kind>: Send + Sized {
    /// `QueryResult<T>`, or a future of it.
    type Output<'a, T: 'a>;

    #[doc(hidden)]
    fn __drive<'a, T: 'a>(
        work: impl Future<Output = QueryResult<T>> + Send + 'a,
    ) -> Self::Output<'a, T>;

    #[doc(hidden)]
    fn __load<T: Decode>(
        &mut self,
        query: Statement<'_>,
    ) -> impl Future<Output = QueryResult<Vec<T>>> + Send;

    #[doc(hidden)]
    fn __execute(
        &mut self,
        statement: Statement<'_>,
    ) -> impl Future<Output = QueryResult<usize>> + Send;

    #[doc(hidden)]
    fn __script(&mut self, statements: &str) -> impl Future<Output = QueryResult<()>> + Send;

    #[doc(hidden)]
    fn __is_in_transaction(&mut self) -> QueryResult<bool>;
}

/// The kind of a [`Connection`] that returns results.
#[derive(Debug)]
pub enum Blocking {}

impl<C: LoadConnection<Backend = Pg>> Connection<Blocking> for C {
    type Output<'a, T: 'a> = QueryResult<T>;

    fn __drive<'a, T: 'a>(
        work: impl Future<Output = QueryResult<T>> + Send + 'a,
    ) -> QueryResult<T> {
        block_on(work).unwrap_or(Err(Error::BrokenTransactionManager))
    }

    async fn __load<T: Decode>(&mut self, query: Statement<'_>) -> QueryResult<Vec<T>> {
        self.load(query)?.map(decoded).collect()
    }

    async fn __execute(&mut self, statement: Statement<'_>) -> QueryResult<usize> {
        self.execute_returning_count(&statement)
    }

    async fn __script(&mut self, statements: &str) -> QueryResult<()> {
        self.batch_execute(statements)
    }

    fn __is_in_transaction(&mut self) -> QueryResult<bool> {
        Ok(C::TransactionManager::transaction_manager_status_mut(self)
            .transaction_depth()?
            .is_some())
    }
}

/// Work on a blocking connection never waits, so one poll finishes it.
pub(super) fn block_on<T>(work: impl Future<Output = T>) -> Option<T> {
    match pin!(work).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(result) => Some(result),
        Poll::Pending => None,
    }
}

/// The kind of a [`Connection`] of diesel-async.
#[cfg(feature = "diesel-async")]
#[derive(Debug)]
pub enum Async {}

#[cfg(feature = "diesel-async")]
impl<C: diesel_async::AsyncConnection<Backend = Pg>> Connection<Async> for C {
    type Output<'a, T: 'a> = futures_util::future::BoxFuture<'a, QueryResult<T>>;

    fn __drive<'a, T: 'a>(
        work: impl Future<Output = QueryResult<T>> + Send + 'a,
    ) -> Self::Output<'a, T> {
        Box::pin(work)
    }

    fn __load<T: Decode>(
        &mut self,
        query: Statement<'_>,
    ) -> impl Future<Output = QueryResult<Vec<T>>> + Send {
        use futures_util::{StreamExt, TryFutureExt, TryStreamExt};
        let rows = self.load(query).try_flatten_stream();
        rows.map(decoded).try_collect()
    }

    fn __execute(
        &mut self,
        statement: Statement<'_>,
    ) -> impl Future<Output = QueryResult<usize>> + Send {
        self.execute_returning_count(statement)
    }

    fn __script(&mut self, statements: &str) -> impl Future<Output = QueryResult<()>> + Send {
        self.batch_execute(statements)
    }

    fn __is_in_transaction(&mut self) -> QueryResult<bool> {
        use diesel_async::TransactionManager;
        Ok(C::TransactionManager::transaction_manager_status_mut(self)
            .transaction_depth()?
            .is_some())
    }
}

/// What a row of a result can be read as.
pub trait Decode: Send + Sized + 'static {
    fn decode<'a>(row: &impl Row<'a, Pg>) -> deserialize::Result<Self>;
}

impl Decode for Vec<Option<String>> {
    fn decode<'a>(row: &impl Row<'a, Pg>) -> deserialize::Result<Self> {
        (0..row.field_count())
            .map(|index| text_at(row, index))
            .collect()
    }
}

fn decoded<'a, T: Decode>(row: QueryResult<impl Row<'a, Pg>>) -> QueryResult<T> {
    T::decode(&row?).map_err(Error::DeserializationError)
}

pub(super) fn text_at<'a>(
    row: &impl Row<'a, Pg>,
    index: usize,
) -> deserialize::Result<Option<String>> {
    let field = row.get(index).ok_or(diesel::result::UnexpectedEndOfRow)?;
    field.value().map(FromSql::<Text, Pg>::from_sql).transpose()
}
