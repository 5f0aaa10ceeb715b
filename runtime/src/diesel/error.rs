//! Typed errors on top of Diesel's, and retrying those that allow it.

use diesel::result::{DatabaseErrorInformation, DatabaseErrorKind, Error, SqlState};
use orm_triggers_sql::helpers::Failure;

use crate::error::retrying;
use crate::{AsTriggerError, Refusal, TriggerError};

impl AsTriggerError for Error {
    fn trigger_error(&self) -> Option<TriggerError> {
        let Self::DatabaseError(_, cause) = self else {
            return None;
        };
        let state = cause.sqlstate().map(|state| state.to_string());
        TriggerError::recognise(state.as_deref(), cause.message())
    }

    fn refusal(&self) -> Option<Refusal> {
        let Self::DatabaseError(_, cause) = self else {
            return None;
        };
        let fields = [
            cause.table_name(),
            cause.constraint_name(),
            cause.details(),
            cause.hint(),
        ];
        Refusal::new(self.trigger_error()?, fields)
    }
}

/// Runs `operation` again after a deadlock or a serialization failure, up to `retries` times.
///
/// The operation must be a whole transaction, or one statement or helper outside of any.
pub fn retry<T, E: AsTriggerError>(
    retries: u32,
    mut operation: impl FnMut() -> Result<T, E>,
) -> Result<T, E> {
    retrying!(retries, operation())
}

/// [`retry`] for diesel-async. `operation` is an async closure, which may borrow the connection.
pub async fn retry_async<T, E: AsTriggerError>(
    retries: u32,
    mut operation: impl AsyncFnMut() -> Result<T, E>,
) -> Result<T, E> {
    retrying!(retries, operation().await)
}

/// An error from which [`AsTriggerError`] recovers `kind`.
pub(super) fn error(kind: TriggerError, detail: String) -> Error {
    Error::DatabaseError(DatabaseErrorKind::Unknown, Box::new(kind.message(detail)))
}

/// An error that the server caught and reported, as one that it raised.
pub(super) fn reported(failure: Failure) -> Error {
    let kind = match &*failure.code {
        "23001" => DatabaseErrorKind::RestrictViolation,
        "23502" => DatabaseErrorKind::NotNullViolation,
        "23503" => DatabaseErrorKind::ForeignKeyViolation,
        "23505" => DatabaseErrorKind::UniqueViolation,
        "23514" => DatabaseErrorKind::CheckViolation,
        "23P01" => DatabaseErrorKind::ExclusionViolation,
        "25006" => DatabaseErrorKind::ReadOnlyTransaction,
        "40001" => DatabaseErrorKind::SerializationFailure,
        _ => DatabaseErrorKind::Unknown,
    };
    Error::DatabaseError(kind, Box::new(Reported(failure)))
}

struct Reported(Failure);

impl DatabaseErrorInformation for Reported {
    fn message(&self) -> &str {
        &self.0.message
    }

    fn details(&self) -> Option<&str> {
        self.0.detail.as_deref()
    }

    fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }

    fn table_name(&self) -> Option<&str> {
        self.0.table.as_deref()
    }

    fn column_name(&self) -> Option<&str> {
        self.0.column.as_deref()
    }

    fn constraint_name(&self) -> Option<&str> {
        self.0.constraint.as_deref()
    }

    fn statement_position(&self) -> Option<i32> {
        None
    }

    fn sqlstate(&self) -> Option<SqlState> {
        self.0.code.parse().ok()
    }
}
