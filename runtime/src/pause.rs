//! The switch that suspends upkeep for one transaction.

use sea_orm::{DatabaseTransaction, DbErr};

use crate::connection::plain;
use crate::engine::request::set_paused;
use crate::engine::session::Session;

/// Stores rows as written, on every table, until the transaction ends or [`resume`] is called.
///
/// This is for bulk imports. Call [`repair`](crate::Triggered::repair) before committing, and
/// nobody else will see the disorder. In SQL it is `SET LOCAL orm_triggers.paused = on`.
pub async fn pause(transaction: &DatabaseTransaction) -> Result<(), DbErr> {
    plain::<(), _>(transaction)
        .execute(set_paused(true))
        .await
        .map(drop)
}

/// Ends a [`pause`]. It repairs nothing.
pub async fn resume(transaction: &DatabaseTransaction) -> Result<(), DbErr> {
    plain::<(), _>(transaction)
        .execute(set_paused(false))
        .await
        .map(drop)
}
