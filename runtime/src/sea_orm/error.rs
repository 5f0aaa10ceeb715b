//! Typed errors on top of `DbErr`.

use std::fmt::Display;

use sea_orm::sqlx::error::DatabaseError;
use sea_orm::{DbErr, RuntimeErr, SqlxPostgresError, TransactionError};

use super::reported::Reported;
use crate::{AsTriggerError, Refusal, TriggerError};

/// The server's own account of an error.
pub(crate) fn from_server(error: &DbErr) -> Option<&SqlxPostgresError> {
    from_database(error)?.try_downcast_ref()
}

fn from_database(error: &DbErr) -> Option<&dyn DatabaseError> {
    match error {
        DbErr::Conn(RuntimeErr::SqlxError(error))
        | DbErr::Exec(RuntimeErr::SqlxError(error))
        | DbErr::Query(RuntimeErr::SqlxError(error)) => error.as_database_error(),
        _ => None,
    }
}

impl AsTriggerError for DbErr {
    fn trigger_error(&self) -> Option<TriggerError> {
        if let Self::Custom(message) | Self::RecordNotFound(message) = self {
            return TriggerError::recognise(None, message);
        }
        let error = from_database(self)?;
        TriggerError::recognise(error.code().as_deref(), error.message())
    }

    fn refusal(&self) -> Option<Refusal> {
        let error = from_database(self)?;
        let [detail, hint] = match error.try_downcast_ref() {
            Some(Reported(failure)) => [failure.detail.as_deref(), failure.hint.as_deref()],
            None => from_server(self).map(|it| [it.detail(), it.hint()])?,
        };
        let fields = [error.table(), error.constraint(), detail, hint];
        Refusal::new(self.trigger_error()?, fields)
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

/// A `DbErr` from which [`AsTriggerError`] recovers `kind`.
pub(crate) fn error(kind: TriggerError, detail: impl Display) -> DbErr {
    match kind {
        TriggerError::RowGone | TriggerError::VersionGone => {
            DbErr::RecordNotFound(kind.message(detail))
        }
        _ => DbErr::Custom(kind.message(detail)),
    }
}
