//! A migration's transaction.

use sea_orm::{ConnectionTrait, DatabaseExecutor, DatabaseTransaction, DbErr, TransactionTrait};

use crate::engine::install::opening;
use crate::sea_orm::connection::require_postgres;

/// Begins a transaction, or a savepoint, in which nobody else changes triggers.
pub(super) async fn begin(db: &DatabaseExecutor<'_>) -> Result<DatabaseTransaction, DbErr> {
    require_postgres(db)?;
    let transaction = db.begin().await?;
    let opening = opening(is_in_transaction(db));
    transaction.execute_unprepared(&opening).await?;
    Ok(transaction)
}

pub(super) fn is_in_transaction(db: &DatabaseExecutor) -> bool {
    !matches!(db, DatabaseExecutor::Connection(_))
}
