//! What acts on a whole set, or on a transaction.

use orm_triggers_sql::catalog::Explanation;
use sea_orm::{ConnectionTrait, DatabaseTransaction, DbErr, TransactionTrait};

use super::connection::{linked, plain, require_postgres};
use crate::engine::invariant;
use crate::engine::session::Session;
use crate::engine::setting::set_paused;
use crate::{TriggerSet, Violation};

impl TriggerSet {
    /// Finds the data that breaks an attribute's invariant. It only reads, and needs no triggers.
    ///
    /// A role from which row-level security hides rows gets an error instead of false findings.
    pub async fn check<C>(&self, db: &C) -> Result<Vec<Violation>, DbErr>
    where
        C: ConnectionTrait + TransactionTrait,
    {
        require_postgres(db)?;
        invariant::check(&mut linked::<(), _>(db), &self.invariants()).await
    }

    /// Mends what [`check`](Self::check) finds, and returns the number of rows written.
    ///
    /// A damaged list is renumbered in its present order, with ties broken by key and rows without
    /// a position last. A tree is numbered from its parent column, and orphans and cycles are an
    /// error. A history records how the rows differ from their versions, and blocks writers if any
    /// does. It works during a [`pause`](crate::pause), and beside other writers.
    pub async fn repair<C>(&self, db: &C) -> Result<u64, DbErr>
    where
        C: ConnectionTrait + TransactionTrait,
    {
        require_postgres(db)?;
        invariant::repair(&mut linked::<(), _>(db), &self.invariants()).await
    }
}

/// Every trigger on a table or view, ours or not, in firing order: what `triggers explain` prints.
///
/// `table` is a name on the search path, or `schema.name`.
pub async fn explain(db: &impl ConnectionTrait, table: &str) -> Result<Explanation, DbErr> {
    crate::engine::explain::explain(&mut plain::<(), _>(db), table).await
}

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
