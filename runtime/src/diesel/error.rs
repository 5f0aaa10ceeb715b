//! Typed errors on top of Diesel's, and retrying those that allow it.

use diesel::result::{DatabaseErrorKind, Error};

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
