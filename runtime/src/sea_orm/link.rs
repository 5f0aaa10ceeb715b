//! The caller's pool or transaction, in a form that is safe to drop at any await.
//!
//! SeaORM's own nested transaction is not: dropped while it begins or commits, it takes the outer one
//! with it. So in the caller's transaction a savepoint is plain SQL, and one that a dropped helper
//! leaves behind does no harm.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use sea_orm::prelude::async_trait::async_trait;
use sea_orm::{
    ConnectionTrait, DatabaseConnection, DatabaseExecutor, DatabaseTransaction, DbBackend, DbErr,
    ExecResult, QueryResult, Statement, TransactionSession, TransactionTrait,
};

use super::connection::require_postgres;
use crate::engine::session::savepoint;

pub(crate) struct Link<'a, C: TransactionTrait> {
    db: &'a C,
    /// `None` for a type of the user's, which can only begin a transaction.
    direct: Option<DatabaseExecutor<'a>>,
    own: OnceLock<C::Transaction>,
    has_savepoint: AtomicBool,
    /// While a hook runs: whether it has sent a statement, which begins if need be.
    pub hook: Option<AtomicBool>,
}

impl<'a, C: TransactionTrait> Link<'a, C> {
    pub fn new(db: &'a C) -> Self {
        Self {
            db,
            direct: executor(db),
            own: OnceLock::new(),
            has_savepoint: AtomicBool::new(false),
            hook: None,
        }
    }

    pub fn callers_transaction(&self) -> Option<&'a DatabaseTransaction> {
        match self.direct {
            Some(DatabaseExecutor::Transaction(transaction)) => Some(transaction),
            _ => None,
        }
    }

    pub fn has_begun(&self) -> bool {
        self.own.get().is_some() || self.has_savepoint.load(Ordering::Relaxed)
    }

    /// Does nothing if it has begun.
    pub async fn begin(&self) -> Result<(), DbErr> {
        require_postgres(self)?;
        match self.callers_transaction() {
            _ if self.has_begun() => {}
            Some(transaction) => {
                transaction.execute_unprepared(savepoint::BEGIN).await?;
                self.has_savepoint.store(true, Ordering::Relaxed);
            }
            None => drop(self.own.set(self.transaction().await?)),
        }
        Ok(())
    }

    pub async fn end(&mut self, commit: bool) -> Result<(), DbErr> {
        let had_savepoint = std::mem::take(self.has_savepoint.get_mut());
        match (self.own.take(), self.callers_transaction()) {
            (Some(own), _) if commit => own.commit().await,
            (Some(own), _) => own.rollback().await,
            (None, Some(transaction)) if had_savepoint => {
                let ended = transaction.execute_unprepared(savepoint::end(commit));
                ended.await.map(drop)
            }
            (None, _) => Ok(()),
        }
    }

    async fn transaction(&self) -> Result<C::Transaction, DbErr> {
        let transaction = self.db.begin().await?;
        require_postgres(&transaction).map(|()| transaction)
    }
}

/// The helpers ask only for `TransactionTrait`, which cannot send a statement. SeaORM's own types can.
fn executor<C>(db: &C) -> Option<DatabaseExecutor<'_>> {
    let (kind, db) = (typeid::of::<C>(), std::ptr::from_ref(db));
    // SAFETY: Each cast is to the type that `C` is, but for its lifetimes, and lasts as long as `db`.
    // Only an executor has a lifetime. It outlives `db`, and may be shortened.
    #[expect(
        unsafe_code,
        reason = "`Any` needs `'static`, which an executor is not"
    )]
    unsafe {
        if kind == typeid::of::<DatabaseConnection>() {
            Some(DatabaseExecutor::Connection(&*db.cast()))
        } else if kind == typeid::of::<DatabaseTransaction>() {
            Some(DatabaseExecutor::Transaction(&*db.cast()))
        } else if kind == typeid::of::<DatabaseExecutor>() {
            Some(again(&*db.cast()))
        } else {
            None
        }
    }
}

/// An executor cannot be cloned, or used by reference.
pub(crate) fn again<'a>(db: &'a DatabaseExecutor<'a>) -> DatabaseExecutor<'a> {
    match db {
        DatabaseExecutor::Connection(db) => DatabaseExecutor::Connection(db),
        DatabaseExecutor::Transaction(db) => DatabaseExecutor::Transaction(db),
        DatabaseExecutor::OwnedTransaction(db) => DatabaseExecutor::Transaction(db),
    }
}

/// Calls a method of `ConnectionTrait` on whatever the link's statements go to.
macro_rules! send {
    ($link:ident.$method:ident($statement:ident)) => {{
        if let Some(has_sent) = &$link.hook {
            has_sent.store(true, Ordering::Relaxed);
            $link.begin().await?;
        }
        match ($link.own.get(), &$link.direct) {
            (Some(own), _) => own.$method($statement).await,
            (None, Some(db)) => db.$method($statement).await,
            (None, None) => {
                let transaction = $link.transaction().await?;
                let result = transaction.$method($statement).await?;
                transaction.commit().await.map(|()| result)
            }
        }
    }};
}

#[async_trait]
impl<C: TransactionTrait> ConnectionTrait for Link<'_, C> {
    fn get_database_backend(&self) -> DbBackend {
        (self.direct.as_ref()).map_or(DbBackend::Postgres, ConnectionTrait::get_database_backend)
    }

    async fn execute_raw(&self, statement: Statement) -> Result<ExecResult, DbErr> {
        send!(self.execute_raw(statement))
    }

    async fn execute_unprepared(&self, script: &str) -> Result<ExecResult, DbErr> {
        send!(self.execute_unprepared(script))
    }

    async fn query_one_raw(&self, query: Statement) -> Result<Option<QueryResult>, DbErr> {
        send!(self.query_one_raw(query))
    }

    async fn query_all_raw(&self, query: Statement) -> Result<Vec<QueryResult>, DbErr> {
        send!(self.query_all_raw(query))
    }
}
