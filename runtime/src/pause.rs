//! The switch that suspends upkeep for one transaction.

use orm_triggers_sql::setting::PAUSED;
use sea_orm::{ConnectionTrait, DatabaseTransaction, DbErr};

use crate::connection::require_postgres;

/// Stores rows as written, on every table, until the transaction ends or [`resume`] is called.
///
/// This is for bulk imports. Call [`repair`](crate::Triggered::repair) before committing, and
/// nobody else will see the disorder. In SQL it is `SET LOCAL orm_triggers.paused = on`.
pub async fn pause(transaction: &DatabaseTransaction) -> Result<(), DbErr> {
    set(transaction, "on").await
}

/// Ends a [`pause`]. It repairs nothing.
pub async fn resume(transaction: &DatabaseTransaction) -> Result<(), DbErr> {
    set(transaction, "off").await
}

async fn set(transaction: &DatabaseTransaction, value: &str) -> Result<(), DbErr> {
    require_postgres(transaction)?;
    let statement = format!("SET LOCAL {PAUSED} = {value}");
    transaction.execute_unprepared(&statement).await.map(drop)
}
