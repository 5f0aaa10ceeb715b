//! Typed errors on top of `DbErr`.

use std::fmt::Display;

use sea_orm::{DbErr, RuntimeErr, SqlxPostgresError, TransactionError};

use crate::{AsTriggerError, Refusal, TriggerError};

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
        let error = from_server(self)?;
        let fields = [
            error.table(),
            error.constraint(),
            error.detail(),
            error.hint(),
        ];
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
