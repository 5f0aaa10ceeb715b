//! Diesel as the engine's session: it binds, sends and decodes.

use std::marker::PhantomData;

use diesel::QueryResult;
use diesel::deserialize;
use diesel::pg::Pg;
use diesel::result::Error;
use diesel::row::Row;
use orm_triggers_sql::helpers::{Failure, STATUS};

use super::connection::{Connection, Decode, block_on, text_at};
use super::error::{error, reported};
use super::model::{Loadable, table};
use super::statement::{Shared, Statement};
use super::value::{Bound, Value, array};
use crate::TriggerError;
use crate::engine::session::{Caller, Reader, Session, Transact, savepoint};
use crate::engine::sql::{Part, Selection, Sql};

pub(super) struct Loaded<M>(pub M);

impl<M: Loadable> Decode for Loaded<M> {
    fn decode<'a>(row: &impl Row<'a, Pg>) -> deserialize::Result<Self> {
        M::__decode(row).map(Self)
    }
}

/// A model, or the status in the last column unless that is NULL.
impl<M: Loadable> Decode for Result<M, String> {
    fn decode<'a>(row: &impl Row<'a, Pg>) -> deserialize::Result<Self> {
        match text_at(row, row.field_count().saturating_sub(1))? {
            Some(status) => Ok(Err(status)),
            None => M::__decode(row).map(Ok),
        }
    }
}

/// What a helper has begun. It does that in plain SQL, since a dropped future leaves Diesel's own
/// transaction open.
#[derive(Clone, Copy)]
enum Begun {
    Transaction,
    Savepoint,
}

impl Begun {
    fn end(self, commit: bool) -> &'static str {
        match self {
            Self::Transaction if commit => "COMMIT",
            Self::Transaction => "ROLLBACK",
            Self::Savepoint => savepoint::end(commit),
        }
    }
}

/// A session for the model `M`, or for none.
pub(super) struct Adapter<'a, C: Connection<K>, K, M = ()> {
    pub connection: &'a mut C,
    /// The new row whose values statements may use.
    pub carried: Option<Shared<'a>>,
    begun: Option<Begun>,
    kinds: PhantomData<fn() -> (K, M)>,
}

impl<C: Connection<K>, K, M> Drop for Adapter<'_, C, K, M> {
    fn drop(&mut self) {
        if let Some(begun) = self.begun {
            // One poll queues the statement, ahead of whatever the caller sends next.
            block_on(self.connection.__script(begun.end(false)));
        }
    }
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
            begun: None,
            kinds: PhantomData,
        }
    }

    /// For a helper whose effect would end with its own statement.
    pub fn require_transaction(&mut self) -> QueryResult<()> {
        let is_in_one = self.connection.__is_in_transaction()?;
        is_in_one.then_some(()).ok_or(Error::NotInTransaction)
    }

    fn statement(&self, sql: Sql<Bound>) -> Statement<'a> {
        Statement::carrying(self.carried_by(&sql)).sql(sql)
    }

    fn carried_by(&self, sql: &Sql<Bound>) -> Option<Shared<'a>> {
        let is_carried = |part: &_| matches!(part, Part::Value(Bound::Carried(_)));
        (self.carried.clone()).filter(|_| sql.0.iter().any(is_carried))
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
    const UNDOES_SAVEPOINTS: bool = true;

    fn is_in_callers_transaction(&mut self) -> QueryResult<bool> {
        self.connection.__is_in_transaction()
    }

    fn has_begun(&self) -> bool {
        self.begun.is_some()
    }

    async fn begin(&mut self) -> QueryResult<()> {
        let (begun, statement) = match self.connection.__is_in_transaction()? {
            true => (Begun::Savepoint, savepoint::BEGIN),
            false => (Begun::Transaction, "BEGIN"),
        };
        // The statement is under way from its first poll on.
        self.begun = Some(begun);
        let result = self.connection.__script(statement).await;
        result.inspect_err(|_| self.begun = None)
    }

    async fn end(&mut self, commit: bool) -> QueryResult<()> {
        match self.begun.take() {
            Some(begun) => self.connection.__script(begun.end(commit)).await,
            None => Ok(()),
        }
    }

    async fn run_script(&mut self, script: &str) -> QueryResult<()> {
        self.connection.__script(script).await
    }

    async fn server_error(&mut self, failure: Failure) -> Error {
        reported(failure)
    }
}

impl<C: Connection<K>, K, M: Loadable> Reader for Adapter<'_, C, K, M> {
    type Model = M;

    fn value(model: &M, column: &str) -> Option<Value> {
        model.__value(column)
    }

    async fn select(&mut self, selection: Selection<Bound>) -> QueryResult<Vec<M>> {
        let table = table::<M>();
        let direction = if selection.is_descending {
            "DESC"
        } else {
            "ASC"
        };
        let limit = if selection.is_single { "1" } else { "ALL" };
        let order = table.column(&selection.order);
        let query = (Statement::default().sql("SELECT ").then(M::__selection()))
            .sql(format!(" FROM {} WHERE ", table.name.quoted()))
            .sql(selection.condition)
            .sql(format!(" ORDER BY {order} {direction} LIMIT {limit}"));
        let rows = self.connection.__load(query).await?;
        Ok(rows.into_iter().map(|Loaded(model)| model).collect())
    }
}

impl<C: Connection<K>, K, M: Loadable> Caller for Adapter<'_, C, K, M> {
    fn array(_: &str, values: Vec<Value>) -> Option<Value> {
        array(&values)
    }

    async fn replied(&mut self, from: Sql<Bound>) -> QueryResult<Vec<Result<M, String>>> {
        let query = Statement::carrying(self.carried_by(&from)).unqualified_selection::<M>()?;
        let query = query.sql(format!(", {STATUS} ")).sql(from);
        self.connection.__load(query).await
    }
}
