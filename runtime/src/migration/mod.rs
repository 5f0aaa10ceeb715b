//! Installing, inspecting and removing triggers.

pub mod frozen;
mod manager;
mod resuming;
mod sync;

pub use manager::ManageTriggers;

use orm_triggers_sql::catalog::LOCK;
use sea_orm::{
    ConnectionTrait, DatabaseExecutor, DatabaseTransaction, DbErr, IsolationLevel, TransactionTrait,
};

use crate::connection::require_postgres;

/// Begins a transaction, or a savepoint, in which nobody else changes triggers.
///
/// It is READ COMMITTED where that can be chosen: adopting a table has to see every row that was
/// written before the table was locked.
async fn begin(db: &DatabaseExecutor<'_>) -> Result<DatabaseTransaction, DbErr> {
    require_postgres(db)?;
    let isolation = (!is_in_transaction(db)).then_some(IsolationLevel::ReadCommitted);
    let transaction = db.begin_with_config(isolation, None).await?;
    transaction.execute_unprepared(LOCK).await?;
    Ok(transaction)
}

/// For the start of a migration, when its transaction has run no query yet.
async fn choose_read_committed(db: &DatabaseExecutor<'_>) -> Result<(), DbErr> {
    require_postgres(db)?;
    if is_in_transaction(db) {
        db.execute_unprepared("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
            .await?;
    }
    Ok(())
}

fn is_in_transaction(db: &DatabaseExecutor) -> bool {
    !matches!(db, DatabaseExecutor::Connection(_))
}
