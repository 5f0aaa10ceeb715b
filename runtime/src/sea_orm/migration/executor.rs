//! A migration's connection as the engine's session.

use sea_orm::{ConnectionTrait, DatabaseExecutor, DatabaseTransaction, DbErr, TransactionTrait};

use crate::TriggerError;
use crate::engine::install::{Installer, begin_changes};
use crate::engine::session::{Session, Transact};
use crate::engine::sql::Sql;
use crate::sea_orm::connection::{plain, require_postgres};
use crate::sea_orm::error::error;
use crate::sea_orm::value::Bound;

/// Sends to the connection, or to the transaction that it has begun on that.
pub(super) struct Executor<'a> {
    db: &'a DatabaseExecutor<'a>,
    transaction: Option<DatabaseTransaction>,
}

/// See [`begin_changes`].
pub(super) async fn begin(db: &DatabaseExecutor<'_>) -> Result<DatabaseTransaction, DbErr> {
    let mut executor = Executor::new(db);
    begin_changes(&mut executor).await?;
    (executor.transaction).ok_or(DbErr::Custom("no transaction is open".to_owned()))
}

pub(super) fn is_in_transaction(db: &DatabaseExecutor) -> bool {
    !matches!(db, DatabaseExecutor::Connection(_))
}

/// An executor cannot be cloned, or used by reference.
pub(crate) fn again<'a>(db: &'a DatabaseExecutor) -> DatabaseExecutor<'a> {
    match db {
        DatabaseExecutor::Connection(db) => DatabaseExecutor::Connection(db),
        DatabaseExecutor::Transaction(db) => DatabaseExecutor::Transaction(db),
        DatabaseExecutor::OwnedTransaction(db) => DatabaseExecutor::Transaction(db),
    }
}

impl<'a> Executor<'a> {
    pub fn new(db: &'a DatabaseExecutor<'a>) -> Self {
        Self {
            db,
            transaction: None,
        }
    }

    fn current(&self) -> DatabaseExecutor<'_> {
        (self.transaction.as_ref()).map_or(again(self.db), DatabaseExecutor::Transaction)
    }
}

impl Session for Executor<'_> {
    type Bound = Bound;
    type Error = DbErr;

    fn error(kind: TriggerError, detail: String) -> DbErr {
        error(kind, detail)
    }

    async fn texts(&mut self, query: Sql<Bound>) -> Result<Vec<Vec<Option<String>>>, DbErr> {
        plain::<(), _>(&self.current()).texts(query).await
    }

    async fn execute(&mut self, statement: Sql<Bound>) -> Result<u64, DbErr> {
        plain::<(), _>(&self.current()).execute(statement).await
    }
}

impl Transact for Executor<'_> {
    async fn begin(&mut self) -> Result<(), DbErr> {
        require_postgres(self.db)?;
        self.transaction = Some(self.db.begin().await?);
        Ok(())
    }

    async fn end(&mut self, commit: bool) -> Result<(), DbErr> {
        match self.transaction.take() {
            Some(transaction) if commit => transaction.commit().await,
            Some(transaction) => transaction.rollback().await,
            None => Ok(()),
        }
    }
}

impl Installer for Executor<'_> {
    fn is_in_transaction(&mut self) -> Result<bool, DbErr> {
        Ok(is_in_transaction(&self.current()))
    }

    async fn run_script(&mut self, script: &str) -> Result<(), DbErr> {
        self.current().execute_unprepared(script).await.map(drop)
    }
}
