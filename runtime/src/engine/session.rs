//! What the engine needs of an ORM.

use orm_triggers_sql::helpers::Failure;

use super::sql::{Selection, Sql, Value};
use crate::TriggerError;

pub(crate) type Outcome<S, T> = Result<T, <S as Session>::Error>;

/// A connection to PostgreSQL.
pub(crate) trait Session: Send + Sized {
    /// A value that it can bind.
    type Bound: Clone + Send + Sync;
    type Error: Send;

    /// An error from which `AsTriggerError` recovers `kind`.
    fn error(kind: TriggerError, detail: String) -> Self::Error;

    /// Runs a query whose columns are all text.
    fn texts(
        &mut self,
        query: Sql<Self::Bound>,
    ) -> impl Future<Output = Outcome<Self, Vec<Vec<Option<String>>>>> + Send;

    /// Returns the number of rows affected.
    fn execute(
        &mut self,
        statement: Sql<Self::Bound>,
    ) -> impl Future<Output = Outcome<Self, u64>> + Send;

    /// The first value of a query, unless it has none or that is NULL.
    fn text(
        &mut self,
        query: Sql<Self::Bound>,
    ) -> impl Future<Output = Outcome<Self, Option<String>>> + Send {
        async {
            Ok(self
                .texts(query)
                .await?
                .into_iter()
                .flatten()
                .next()
                .flatten())
        }
    }
}

/// One that can open a transaction, or a savepoint if it is in one.
///
/// A helper may be dropped at any await. That ends a transaction of its own, and never the caller's.
pub(crate) trait Transact: Session {
    /// Whether it also takes back a savepoint. If not, no statement may fail in the caller's
    /// transaction, since nothing would make that usable again.
    const UNDOES_SAVEPOINTS: bool;

    /// Whether a statement that fails would end a transaction of the caller's.
    fn is_in_callers_transaction(&mut self) -> Outcome<Self, bool>;

    /// Whether [`begin`](Self::begin) has been called, and [`end`](Self::end) has not.
    fn has_begun(&self) -> bool;

    fn begin(&mut self) -> impl Future<Output = Outcome<Self, ()>> + Send;

    /// Does nothing unless it has begun.
    fn end(&mut self, commit: bool) -> impl Future<Output = Outcome<Self, ()>> + Send;

    /// Runs SQL that has no parameters, without preparing it.
    fn run_script(&mut self, script: &str) -> impl Future<Output = Outcome<Self, ()>> + Send;

    /// The ORM's error for one that the server caught and reported.
    fn server_error(&mut self, failure: Failure) -> impl Future<Output = Self::Error> + Send;

    /// Commits if the work since [`begin`](Self::begin) succeeded.
    fn finish<T: Send>(
        &mut self,
        result: Outcome<Self, T>,
    ) -> impl Future<Output = Outcome<Self, T>> + Send {
        async {
            let ended = self.end(result.is_ok()).await;
            result.and_then(|value| ended.map(|()| value))
        }
    }
}

/// One that reads the models of one table.
pub(crate) trait Reader: Session {
    type Model: Send + Sync;

    fn value(model: &Self::Model, column: &str) -> Option<Value<Self::Bound>>;

    fn select(
        &mut self,
        selection: Selection<Self::Bound>,
    ) -> impl Future<Output = Outcome<Self, Vec<Self::Model>>> + Send;
}

/// One that can call the routine of that table's list or tree.
pub(crate) trait Caller: Reader + Transact {
    /// Some values of one column, as one array. `None` for none.
    fn array(column: &str, values: Vec<Value<Self::Bound>>) -> Option<Value<Self::Bound>>;

    /// Selects the model's columns and `STATUS`, from what follows. A row is its status unless that
    /// is NULL.
    fn replied(
        &mut self,
        from: Sql<Self::Bound>,
    ) -> impl Future<Output = Outcome<Self, Vec<Result<Self::Model, String>>>> + Send;
}

/// The statements for a savepoint of a helper's.
pub(crate) mod savepoint {
    pub const BEGIN: &str = "SAVEPOINT orm_triggers";

    pub fn end(commit: bool) -> &'static str {
        match commit {
            true => "RELEASE SAVEPOINT orm_triggers",
            false => "ROLLBACK TO SAVEPOINT orm_triggers; RELEASE SAVEPOINT orm_triggers",
        }
    }
}
