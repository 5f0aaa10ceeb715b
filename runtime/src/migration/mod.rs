//! Installing, inspecting and removing triggers.

pub mod frozen;
mod manager;
mod resuming;
pub(crate) mod source;
mod sync;

pub use manager::ManageTriggers;

use orm_triggers_sql::catalog::{LOCK, READ_COMMITTED};
use orm_triggers_sql::{Direction, Script};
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
    transaction
        .execute_unprepared(&format!("SELECT {LOCK}"))
        .await?;
    Ok(transaction)
}

/// For the start of a migration, when its transaction has run no query yet.
async fn choose_read_committed(db: &DatabaseExecutor<'_>) -> Result<(), DbErr> {
    require_postgres(db)?;
    if is_in_transaction(db) {
        db.execute_unprepared(READ_COMMITTED).await?;
    }
    Ok(())
}

/// Runs steps that have their schemas.
async fn run(db: &DatabaseTransaction, script: &Script, direction: Direction) -> Result<(), DbErr> {
    if !script.steps.is_empty() {
        db.execute_unprepared(&script.statement(direction)).await?;
    }
    Ok(())
}

/// Has every unit in the database follow its table.
pub(crate) async fn realign(db: &DatabaseExecutor<'_>) -> Result<(), DbErr> {
    let statement = Script::default().realigning_statement();
    db.execute_unprepared(&statement).await.map(drop)
}

fn is_in_transaction(db: &DatabaseExecutor) -> bool {
    !matches!(db, DatabaseExecutor::Connection(_))
}
