//! Installing, inspecting and removing triggers.

mod executor;
pub mod frozen;
mod managed;
mod manager;
pub(crate) mod migrator;
mod resuming;
pub(crate) mod source;
mod sync;

pub use manager::ManageTriggers;

use orm_triggers_sql::catalog::READ_COMMITTED;
use orm_triggers_sql::{Direction, Script};
use sea_orm::{ConnectionTrait, DatabaseExecutor, DatabaseTransaction, DbErr};

use crate::sea_orm::connection::require_postgres;

/// For the start of a migration, when its transaction has run no query yet.
async fn choose_read_committed(db: &DatabaseExecutor<'_>) -> Result<(), DbErr> {
    require_postgres(db)?;
    if executor::is_in_transaction(db) {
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
async fn realign(db: &DatabaseExecutor<'_>) -> Result<(), DbErr> {
    let statement = Script::default().realigning_statement();
    db.execute_unprepared(&statement).await.map(drop)
}
