//! An error that the server caught and reported, as one that it raised.

use std::borrow::Cow;
use std::error::Error;
use std::fmt::{self, Display};
use std::sync::Arc;

use orm_triggers_sql::helpers::Failure;
use sea_orm::sqlx::error::{DatabaseError, ErrorKind};
use sea_orm::{ConnectionTrait, DatabaseTransaction, DbErr, RuntimeErr, SqlxError};

use crate::TriggerError;
use crate::engine::session::savepoint;

#[derive(Debug)]
pub(super) struct Reported(pub Failure);

pub(super) async fn reported(failure: Failure, transaction: Option<&DatabaseTransaction>) -> DbErr {
    let is_typed = TriggerError::recognise(None, &failure.message).is_some();
    let error = Reported(failure);
    // `DbErr::sql_err` knows these two only in sqlx's own type, which only the server can make.
    if let Some(transaction) = transaction
        && (error.is_unique_violation() || error.is_foreign_key_violation())
        && !is_typed
    {
        return raised_again(&error.0, transaction).await;
    }
    let error = SqlxError::Database(Box::new(error));
    DbErr::Query(RuntimeErr::SqlxError(Arc::new(error)))
}

/// Dropped at its first await, this leaves the transaction failed, as SeaORM's own write would have.
async fn raised_again(failure: &Failure, transaction: &DatabaseTransaction) -> DbErr {
    let script = format!("{}; {}", savepoint::BEGIN, failure.raised());
    let raised = transaction.execute_unprepared(&script).await;
    let ended = transaction.execute_unprepared(savepoint::end(false)).await;
    match ended.and(raised) {
        Err(DbErr::Exec(cause)) => DbErr::Query(cause),
        Err(error) => error,
        Ok(_) => DbErr::Custom(failure.message.clone()),
    }
}

impl Display for Reported {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl Error for Reported {}

impl DatabaseError for Reported {
    fn message(&self) -> &str {
        &self.0.message
    }

    fn code(&self) -> Option<Cow<'_, str>> {
        Some(Cow::Borrowed(&self.0.code))
    }

    fn constraint(&self) -> Option<&str> {
        self.0.constraint.as_deref()
    }

    fn table(&self) -> Option<&str> {
        self.0.table.as_deref()
    }

    fn kind(&self) -> ErrorKind {
        match &*self.0.code {
            "23502" => ErrorKind::NotNullViolation,
            "23503" => ErrorKind::ForeignKeyViolation,
            "23505" => ErrorKind::UniqueViolation,
            "23514" => ErrorKind::CheckViolation,
            "23P01" => ErrorKind::ExclusionViolation,
            _ => ErrorKind::Other,
        }
    }

    fn as_error(&self) -> &(dyn Error + Send + Sync + 'static) {
        self
    }

    fn as_error_mut(&mut self) -> &mut (dyn Error + Send + Sync + 'static) {
        self
    }

    fn into_error(self: Box<Self>) -> Box<dyn Error + Send + Sync + 'static> {
        self
    }
}
