//! Diesel as the engine's session: it binds, sends and decodes.

use std::marker::PhantomData;
use std::pin::pin;
use std::task::{Context, Poll, Waker};

use diesel::QueryResult;
use diesel::connection::{LoadConnection, TransactionManager};
use diesel::deserialize::{self, FromSql};
use diesel::pg::Pg;
use diesel::result::Error;
use diesel::row::{Field, Row};
use diesel::sql_types::Text;

use super::error::error;
use super::model::{Loadable, table};
use super::statement::{Shared, Statement};
use super::value::{Bound, Value};
use crate::TriggerError;
use crate::engine::install::Installer;
use crate::engine::session::{Reader, Session, Transact, Writer};
use crate::engine::sql::{Parameters, Part, Selection, Sql};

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

    /// `None` begins a transaction, and `Some(commit)` ends it.
    #[doc(hidden)]
    fn __transaction(&mut self, end: Option<bool>) -> impl Future<Output = QueryResult<()>> + Send;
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

    async fn __transaction(&mut self, end: Option<bool>) -> QueryResult<()> {
        match end {
            None => C::TransactionManager::begin_transaction(self),
            Some(true) => C::TransactionManager::commit_transaction(self),
            Some(false) => C::TransactionManager::rollback_transaction(self),
        }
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

    async fn __transaction(&mut self, end: Option<bool>) -> QueryResult<()> {
        use diesel_async::TransactionManager;
        match end {
            None => C::TransactionManager::begin_transaction(self).await,
            Some(true) => C::TransactionManager::commit_transaction(self).await,
            Some(false) => C::TransactionManager::rollback_transaction(self).await,
        }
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

struct Loaded<M>(M);

impl<M: Loadable> Decode for Loaded<M> {
    fn decode<'a>(row: &impl Row<'a, Pg>) -> deserialize::Result<Self> {
        M::__decode(row).map(Self)
    }
}

/// A session for the model `M`, or for none.
pub(super) struct Adapter<'a, C, K, M = ()> {
    pub connection: &'a mut C,
    /// The new row whose values statements may use.
    pub carried: Option<Shared<'a>>,
    kinds: PhantomData<fn() -> (K, M)>,
}

/// Runs the engine's work in the connection's own way.
pub(super) fn run<'a, M, C: Connection<K>, K, T: 'a, F>(
    connection: &'a mut C,
    work: impl FnOnce(Adapter<'a, C, K, M>) -> F,
) -> C::Output<'a, T>
where
    F: Future<Output = QueryResult<T>> + Send + 'a,
{
    C::__drive(work(Adapter::new(connection)))
}

impl<'a, C: Connection<K>, K, M> Adapter<'a, C, K, M> {
    pub fn new(connection: &'a mut C) -> Self {
        Self {
            connection,
            carried: None,
            kinds: PhantomData,
        }
    }

    /// For a helper whose effect would end with its own statement.
    pub fn require_transaction(&mut self) -> QueryResult<()> {
        let is_in_one = self.connection.__is_in_transaction()?;
        is_in_one.then_some(()).ok_or(Error::NotInTransaction)
    }

    fn statement(&self, sql: Sql<Bound>) -> Statement<'a> {
        let is_carried = |part: &_| matches!(part, Part::Value(Bound::Carried(_)));
        let carried = self
            .carried
            .clone()
            .filter(|_| sql.0.iter().any(is_carried));
        Statement::carrying(carried).sql(sql)
    }
}

impl<C: Connection<K>, K, M: Loadable> Adapter<'_, C, K, M> {
    /// Runs a statement that ends where the model's columns are to follow.
    pub async fn returning(&mut self, sql: Sql<Bound>) -> QueryResult<Vec<M>> {
        let statement = self.statement(sql).then(M::__selection());
        self.models(statement).await
    }

    async fn models(&mut self, query: Statement<'_>) -> QueryResult<Vec<M>> {
        let rows = self.connection.__load(query).await?;
        Ok(rows.into_iter().map(|Loaded(model)| model).collect())
    }
}

impl<C: Connection<K>, K, M> Session for Adapter<'_, C, K, M> {
    type Bound = Bound;
    type Error = Error;

    fn error(kind: TriggerError, detail: String) -> Error {
        error(kind, detail)
    }

    async fn texts(&mut self, query: Sql<Bound>) -> QueryResult<Vec<Vec<Option<String>>>> {
        let query = self.statement(query);
        self.connection.__load(query).await
    }

    async fn execute(&mut self, statement: Sql<Bound>) -> QueryResult<u64> {
        let statement = self.statement(statement);
        Ok(self.connection.__execute(statement).await? as u64)
    }
}

impl<C: Connection<K>, K, M> Transact for Adapter<'_, C, K, M> {
    async fn begin(&mut self) -> QueryResult<()> {
        self.connection.__transaction(None).await
    }

    async fn end(&mut self, commit: bool) -> QueryResult<()> {
        self.connection.__transaction(Some(commit)).await
    }
}

impl<C: Connection<K>, K, M> Installer for Adapter<'_, C, K, M> {
    fn is_in_transaction(&mut self) -> QueryResult<bool> {
        self.connection.__is_in_transaction()
    }

    async fn run_script(&mut self, script: &str) -> QueryResult<()> {
        self.connection.__script(script).await
    }
}

impl<C: Connection<K>, K, M: Loadable> Reader for Adapter<'_, C, K, M> {
    type Model = M;

    fn value(model: &M, column: &str) -> Option<Value> {
        model.__value(column)
    }

    async fn select(&mut self, selection: Selection<Bound>) -> QueryResult<Vec<M>> {
        let table = table::<M>();
        let mut parameters = Parameters::new();
        let direction = if selection.is_descending {
            "DESC"
        } else {
            "ASC"
        };
        let only =
            (selection.only).map(|index| format!(" OFFSET {} LIMIT 1", parameters.number(index)));
        let ending = format!(
            " ORDER BY {} {direction}{}",
            table.column(&selection.order),
            only.unwrap_or_default()
        );
        let query = (Statement::default().sql("SELECT ").then(M::__selection()))
            .sql(format!(" FROM {} WHERE ", table.name.quoted()))
            .sql(selection.condition)
            .sql(parameters.sql(&ending));
        self.models(query).await
    }
}

impl<C: Connection<K>, K, M: Loadable> Writer for Adapter<'_, C, K, M> {
    async fn delete(&mut self, _: &M, statement: Sql<Bound>) -> QueryResult<()> {
        self.execute(statement).await.map(drop)
    }
}
