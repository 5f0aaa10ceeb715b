//! Typed errors on top of `DbErr`, and retrying those that allow it.

use std::fmt::Display;

use sea_orm::{DbErr, EntityTrait, RuntimeErr, SqlxPostgresError, TransactionError, Value};

use crate::TriggerError;
use crate::entity::table_name;

/// Tells the failures of this library, and of concurrency, from all others.
pub trait AsTriggerError {
    /// The kind of failure, if it is one of those.
    fn trigger_error(&self) -> Option<TriggerError>;

    /// The particulars, if `#[protect]` or `#[read_only]` refused a write.
    fn refusal(&self) -> Option<Refusal> {
        None
    }
}

/// A write that a guard refused.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refusal {
    /// The table, without its schema.
    pub table: String,
    /// The guard, such as `protect(delete)`.
    pub rule: String,
    /// The key of a row that it refused, such as `id = 7`.
    pub row: String,
    /// The guard's `message`.
    pub message: Option<String>,
}

/// The server's own account of an error.
pub(crate) fn from_server(error: &DbErr) -> Option<&SqlxPostgresError> {
    match error {
        DbErr::Conn(RuntimeErr::SqlxError(error))
        | DbErr::Exec(RuntimeErr::SqlxError(error))
        | DbErr::Query(RuntimeErr::SqlxError(error)) => {
            error.as_database_error()?.try_downcast_ref()
        }
        _ => None,
    }
}

impl AsTriggerError for DbErr {
    fn trigger_error(&self) -> Option<TriggerError> {
        if let Self::Custom(message) | Self::RecordNotFound(message) = self {
            return TriggerError::recognise(None, message);
        }
        let error = from_server(self)?;
        TriggerError::recognise(Some(error.code()), error.message())
    }

    fn refusal(&self) -> Option<Refusal> {
        let is_guards = matches!(
            self.trigger_error()?,
            TriggerError::Protected | TriggerError::ReadOnly
        );
        let error = from_server(self).filter(|_| is_guards)?;
        Some(Refusal {
            table: error.table()?.to_owned(),
            rule: error.constraint()?.to_owned(),
            row: error.detail()?.to_owned(),
            message: error.hint().filter(|it| !it.is_empty()).map(str::to_owned),
        })
    }
}

impl<E: AsTriggerError> AsTriggerError for TransactionError<E> {
    fn trigger_error(&self) -> Option<TriggerError> {
        match self {
            Self::Connection(error) => error.trigger_error(),
            Self::Transaction(error) => error.trigger_error(),
        }
    }

    fn refusal(&self) -> Option<Refusal> {
        match self {
            Self::Connection(error) => error.refusal(),
            Self::Transaction(error) => error.refusal(),
        }
    }
}

/// Runs `operation` again after a deadlock or a serialization failure, up to `retries` times.
///
/// The operation must be a whole transaction, or one statement or helper on a plain connection: a
/// transaction that has failed cannot go on.
pub async fn retry<T, E, F>(retries: u32, mut operation: impl FnMut() -> F) -> Result<T, E>
where
    F: Future<Output = Result<T, E>>,
    E: AsTriggerError,
{
    for _ in 0..retries {
        match operation().await {
            Err(error)
                if error
                    .trigger_error()
                    .is_some_and(TriggerError::is_retryable) => {}
            result => return result,
        }
    }
    operation().await
}

/// A `DbErr` from which [`AsTriggerError`] recovers `kind`.
pub(crate) fn error(kind: TriggerError, detail: impl Display) -> DbErr {
    match kind {
        TriggerError::RowGone | TriggerError::VersionGone => {
            DbErr::RecordNotFound(kind.message(detail))
        }
        _ => DbErr::Custom(kind.message(detail)),
    }
}

/// An error that names the row with this key.
pub(crate) fn row_error<E: EntityTrait>(key: &[Value], kind: TriggerError, problem: &str) -> DbErr {
    let key: Vec<_> = key.iter().map(Value::to_string).collect();
    let (key, table) = (key.join(", "), table_name::<E>());
    error(
        kind,
        format_args!("the row of {table} with key ({key}) {problem}"),
    )
}

pub(crate) fn row_gone<E: EntityTrait>(key: &[Value]) -> DbErr {
    row_error::<E>(
        key,
        TriggerError::RowGone,
        "does not exist; it may have been deleted",
    )
}
