//! What the engine needs of an ORM.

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
pub(crate) trait Transact: Session {
    fn begin(&mut self) -> impl Future<Output = Outcome<Self, ()>> + Send;

    fn end(&mut self, commit: bool) -> impl Future<Output = Outcome<Self, ()>> + Send;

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

    /// The same for work that gives `None` to be taken back and tried again.
    fn settle<T: Send>(
        &mut self,
        result: Outcome<Self, Option<T>>,
    ) -> impl Future<Output = Outcome<Self, Option<T>>> + Send {
        async {
            match result {
                Ok(None) => self.end(false).await.map(|()| None),
                result => self.finish(result).await,
            }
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

pub(crate) trait Writer: Reader + Transact {
    /// Deletes the row of `model`, which `statement` would. An ORM may have hooks to run.
    fn delete(
        &mut self,
        model: &Self::Model,
        statement: Sql<Self::Bound>,
    ) -> impl Future<Output = Outcome<Self, ()>> + Send;
}

/// A row that is yet to be inserted.
pub(crate) trait Draft<W: Writer>: Send {
    /// Whether [`get`](Self::get) tells nothing, not even that a column is left out.
    const IS_OPAQUE: bool;

    fn get(&self, column: &str) -> Option<Value<W::Bound>>;

    /// What the column is given, even if the draft is opaque. Only SQL can compare that.
    fn written(&self, column: &str) -> Option<Value<W::Bound>> {
        self.get(column)
    }

    fn set(&mut self, column: &str, value: Given<W::Bound>) -> Outcome<W, ()>;

    fn insert(self, writer: &mut W) -> impl Future<Output = Outcome<W, W::Model>> + Send;
}

/// What a helper puts in a column of a draft.
pub(crate) enum Given<B> {
    Value(Value<B>),
    /// This, or the highest number that the column holds.
    Number(i64),
    Null,
    /// Nothing: the column is left out.
    Default,
}

/// Evaluates `$attempt` in a transaction of `$session`, and commits. An attempt that gives `None` has
/// taken the wrong locks, so it is taken back and made again.
macro_rules! until_settled {
    ($session:ident, $attempt:expr) => {
        loop {
            $session.begin().await?;
            let attempt = $attempt;
            if let Some(value) = $session.settle(attempt).await? {
                break Ok(value);
            }
        }
    };
}
pub(super) use until_settled;
