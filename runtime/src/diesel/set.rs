//! What acts on a whole set, or on a transaction.

use orm_triggers_sql::catalog::Explanation;

use super::Model;
use super::adapter::{Adapter, run};
use super::connection::Connection;
use crate::engine::install::Reach;
use crate::engine::session::Session;
use crate::engine::{self, invariant, setting};
use crate::{Status, TriggerSet, Violation};

/// A [`TriggerSet`] whose methods take Diesel's connections. The set's own take SeaORM's, and one
/// program may have both.
///
/// ```no_run
/// # fn demo(connection: &mut diesel::PgConnection, triggers: orm_triggers::TriggerSet) -> diesel::QueryResult<()> {
/// triggers.for_diesel().sync(connection)?;
/// assert_eq!(triggers.for_diesel().check(connection)?, []);
/// # Ok(()) }
/// ```
#[derive(Clone, Copy, Debug)]
pub struct DieselSet<'s>(&'s TriggerSet);

impl TriggerSet {
    /// Gives `sync`, `status`, `check` and `repair` for a Diesel connection.
    pub fn for_diesel(&self) -> DieselSet<'_> {
        DieselSet(self)
    }
}

impl<'s> DieselSet<'s> {
    /// Makes the triggers on the set's tables match the models, in one transaction.
    ///
    /// It installs what is missing, replaces what differs, and removes what is ours but no longer asked
    /// for, event triggers included. When all is current it changes nothing and locks no table.
    pub fn sync<C: Connection<K>, K: 'static>(self, connection: &'s mut C) -> C::Output<'s, ()> {
        run(connection, async move |mut adapter: Adapter<C, K>| {
            self.0.sync_in(&mut adapter, Reach::EventTriggers).await
        })
    }

    /// The state of each attribute, and of what is left over in the set's schemas and the current one.
    pub fn status<C: Connection<K>, K: 'static>(
        self,
        connection: &'s mut C,
    ) -> C::Output<'s, Vec<Status>> {
        run(connection, async move |mut adapter: Adapter<C, K>| {
            self.0.status_in(&mut adapter).await
        })
    }

    /// Finds the data that breaks an attribute's invariant. It only reads, and needs no triggers.
    pub fn check<'a, C: Connection<K>, K: 'static>(
        self,
        connection: &'a mut C,
    ) -> C::Output<'a, Vec<Violation>> {
        let invariants = self.0.invariants();
        run(connection, async move |mut adapter: Adapter<C, K>| {
            invariant::check(&mut adapter, &invariants).await
        })
    }

    /// Mends what [`check`](Self::check) finds, and returns the number of rows written.
    pub fn repair<'a, C: Connection<K>, K: 'static>(
        self,
        connection: &'a mut C,
    ) -> C::Output<'a, u64> {
        let invariants = self.0.invariants();
        run(connection, async move |mut adapter: Adapter<C, K>| {
            invariant::repair(&mut adapter, &invariants).await
        })
    }
}

/// What every Diesel model that derives [`Triggers`](crate::Triggers) can do.
pub trait TriggeredRow: Model {
    /// [`DieselSet::check`] for this model alone.
    fn check<C: Connection<K>, K: 'static>(connection: &mut C) -> C::Output<'_, Vec<Violation>> {
        TriggerSet::new()
            .model::<Self>()
            .for_diesel()
            .check(connection)
    }

    /// [`DieselSet::repair`] for this model alone.
    fn repair<C: Connection<K>, K: 'static>(connection: &mut C) -> C::Output<'_, u64> {
        TriggerSet::new()
            .model::<Self>()
            .for_diesel()
            .repair(connection)
    }
}

impl<M: Model> TriggeredRow for M {}

/// [`DieselSet::sync`] as a function.
pub fn sync<'a, C: Connection<K>, K: 'static>(
    connection: &'a mut C,
    triggers: &'a TriggerSet,
) -> C::Output<'a, ()> {
    triggers.for_diesel().sync(connection)
}

/// [`DieselSet::status`] as a function.
pub fn status<'a, C: Connection<K>, K: 'static>(
    connection: &'a mut C,
    triggers: &'a TriggerSet,
) -> C::Output<'a, Vec<Status>> {
    triggers.for_diesel().status(connection)
}

/// [`DieselSet::check`] as a function.
pub fn check<'a, C: Connection<K>, K: 'static>(
    connection: &'a mut C,
    triggers: &TriggerSet,
) -> C::Output<'a, Vec<Violation>> {
    triggers.for_diesel().check(connection)
}

/// [`DieselSet::repair`] as a function.
pub fn repair<'a, C: Connection<K>, K: 'static>(
    connection: &'a mut C,
    triggers: &TriggerSet,
) -> C::Output<'a, u64> {
    triggers.for_diesel().repair(connection)
}

/// Every trigger on a table or view, in firing order. `table` is a name, or `schema.name`.
pub fn explain<'a, C: Connection<K>, K: 'static>(
    connection: &'a mut C,
    table: &'a str,
) -> C::Output<'a, Explanation> {
    run(connection, async |mut adapter: Adapter<C, K>| {
        engine::explain::explain(&mut adapter, table).await
    })
}

/// Stores rows as written, on every table, until the transaction ends or [`resume`] is called.
///
/// This is for bulk imports. Call [`repair`](DieselSet::repair) before committing.
pub fn pause<C: Connection<K>, K: 'static>(transaction: &mut C) -> C::Output<'_, ()> {
    set(transaction, setting::set_paused(true))
}

/// Ends a [`pause`]. It repairs nothing.
pub fn resume<C: Connection<K>, K: 'static>(transaction: &mut C) -> C::Output<'_, ()> {
    set(transaction, setting::set_paused(false))
}

/// Has every later change of this transaction recorded with `context`, such as who made it and why.
/// JSON's `null` clears it.
pub fn set_context<C: Connection<K>, K: 'static>(
    transaction: &mut C,
    context: impl Into<serde_json::Value>,
) -> C::Output<'_, ()> {
    set(transaction, setting::set_context(context.into()))
}

fn set<'a, C: Connection<K>, K: 'static>(
    transaction: &'a mut C,
    statement: engine::sql::Sql<super::value::Bound>,
) -> C::Output<'a, ()> {
    run(transaction, async move |mut adapter: Adapter<C, K>| {
        adapter.require_transaction()?;
        adapter.execute(statement).await.map(drop)
    })
}
