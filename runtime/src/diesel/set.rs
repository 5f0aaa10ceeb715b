//! What acts on a whole set, or on a transaction.

use orm_triggers_sql::catalog::{Explanation, LOCK, READ_COMMITTED};

use super::connection::{Connection, Link, run};
use crate::engine::install::Reach;
use crate::engine::session::{Session, Transact};
use crate::engine::{self, invariant, request};
use crate::{Status, TriggerSet, Violation};

/// Makes the triggers on the set's tables match the models, in one transaction.
///
/// It installs what is missing, replaces what differs, and removes what is ours but no longer asked
/// for, event triggers included. When all is current it changes nothing and locks no table.
pub fn sync<'a, C: Connection<K>, K: 'static>(
    connection: &'a mut C,
    triggers: &'a TriggerSet,
) -> C::Output<'a, ()> {
    run(connection, async |mut link: Link<C, K>| {
        if triggers
            .changes(&mut link, Reach::EventTriggers)
            .await?
            .is_none()
        {
            return Ok(());
        }
        let is_own_transaction = !link.connection.__is_in_transaction()?;
        link.begin().await?;
        let work = async {
            if is_own_transaction {
                link.connection.__script(READ_COMMITTED).await?;
            }
            link.connection.__script(&format!("SELECT {LOCK}")).await?;
            if let Some(statement) = triggers.changes(&mut link, Reach::EventTriggers).await? {
                link.connection.__script(&statement).await?;
            }
            Ok(())
        };
        let done = work.await;
        link.finish(done).await
    })
}

/// The state of each attribute, and of what is left over in the set's schemas and the current one.
pub fn status<'a, C: Connection<K>, K: 'static>(
    connection: &'a mut C,
    triggers: &'a TriggerSet,
) -> C::Output<'a, Vec<Status>> {
    run(connection, async |mut link: Link<C, K>| {
        triggers.status_in(&mut link).await
    })
}

/// Finds the data that breaks an attribute's invariant. It only reads, and needs no triggers.
pub fn check<'a, C: Connection<K>, K: 'static>(
    connection: &'a mut C,
    triggers: &TriggerSet,
) -> C::Output<'a, Vec<Violation>> {
    let invariants = triggers.invariants();
    run(connection, async move |mut link: Link<C, K>| {
        invariant::check(&mut link, &invariants).await
    })
}

/// Mends what [`check`] finds, and returns the number of rows written.
pub fn repair<'a, C: Connection<K>, K: 'static>(
    connection: &'a mut C,
    triggers: &TriggerSet,
) -> C::Output<'a, u64> {
    let invariants = triggers.invariants();
    run(connection, async move |mut link: Link<C, K>| {
        invariant::repair(&mut link, &invariants).await
    })
}

/// Every trigger on a table or view, in firing order. `table` is a name, or `schema.name`.
pub fn explain<'a, C: Connection<K>, K: 'static>(
    connection: &'a mut C,
    table: &'a str,
) -> C::Output<'a, Explanation> {
    run(connection, async |mut link: Link<C, K>| {
        engine::explain::explain(&mut link, table).await
    })
}

/// Stores rows as written, on every table, until the transaction ends or [`resume`] is called.
///
/// This is for bulk imports. Call [`repair`] before committing.
pub fn pause<C: Connection<K>, K: 'static>(transaction: &mut C) -> C::Output<'_, ()> {
    set(transaction, request::set_paused(true))
}

/// Ends a [`pause`]. It repairs nothing.
pub fn resume<C: Connection<K>, K: 'static>(transaction: &mut C) -> C::Output<'_, ()> {
    set(transaction, request::set_paused(false))
}

/// Has every later change of this transaction recorded with `context`, such as who made it and why.
/// JSON's `null` clears it.
pub fn set_context<C: Connection<K>, K: 'static>(
    transaction: &mut C,
    context: impl Into<serde_json::Value>,
) -> C::Output<'_, ()> {
    set(transaction, request::set_context(context.into()))
}

fn set<'a, C: Connection<K>, K: 'static>(
    transaction: &'a mut C,
    statement: engine::sql::Sql<super::value::Bound>,
) -> C::Output<'a, ()> {
    run(transaction, async move |mut link: Link<C, K>| {
        link.require_transaction()?;
        link.execute(statement).await.map(drop)
    })
}
