//! The helpers of `#[soft_delete]` as methods of Diesel models.

use std::time::SystemTime;

use diesel::sql_types::Nullable;
use orm_triggers_sql::cascade_touch::ForeignKey;
use orm_triggers_sql::helpers::Task;
use orm_triggers_sql::soft_delete::Follows;

use super::Fragment;
use super::adapter::{Adapter, run};
use super::cascade_touch::mismatch;
use super::connection::Connection;
use super::model::{Loadable, table};
use super::schema::{Instant, Table, table_name};
use crate::engine::soft_delete::SoftDelete;
use crate::engine::table::Column;

/// A Diesel model with `#[soft_delete]`.
///
/// Only its primary key counts, so it may be stale. Each write is one statement, which locks the row's
/// lists and tree first. A row that is not there is [`RowGone`](crate::TriggerError::RowGone).
#[diagnostic::on_unimplemented(message = "`{Self}` has no `#[soft_delete]` attribute")]
pub trait SoftDeleteRow: Loadable {
    #[doc(hidden)]
    fn __mark() -> Column;

    /// The rows that are not deleted, to filter and order.
    fn kept() -> Self::Query {
        Self::__query(Some((Fragment(engine::<Self>().kept()), None)))
    }

    /// The rows that are.
    fn deleted() -> Self::Query {
        Self::__query(Some((Fragment(engine::<Self>().deleted()), None)))
    }

    /// Marks the row, and returns it as stored. One that is marked already keeps its time.
    fn soft_delete<'a, C: Connection<K>, K: 'static>(
        &self,
        connection: &'a mut C,
    ) -> C::Output<'a, Self> {
        send(self, connection, Task::SoftDelete)
    }

    /// Brings the row back, with those that went with it, and returns it as stored.
    ///
    /// If its parent is deleted, this is [`DeletedParent`](crate::TriggerError::DeletedParent).
    fn undelete<'a, C: Connection<K>, K: 'static>(
        &self,
        connection: &'a mut C,
    ) -> C::Output<'a, Self> {
        send(self, connection, Task::Undelete)
    }

    /// Really deletes the row, marked or not, and returns it as it last was.
    fn purge<'a, C: Connection<K>, K: 'static>(
        &self,
        connection: &'a mut C,
    ) -> C::Output<'a, Self> {
        send(self, connection, Task::Remove)
    }

    /// Really deletes the rows that were marked before `time`, and returns their number.
    fn purge_before<C: Connection<K>, K: 'static>(
        connection: &mut C,
        time: impl Into<SystemTime>,
    ) -> C::Output<'_, u64> {
        let call = engine::<Self>().purging_before(time.into());
        run(connection, async |mut adapter: Adapter<C, K, Self>| {
            call.count(&mut adapter).await
        })
    }
}

fn engine<M: SoftDeleteRow>() -> SoftDelete {
    SoftDelete {
        table: table::<M>(),
        mark: M::__mark(),
    }
}

fn send<'a, M: SoftDeleteRow, C: Connection<K>, K: 'static>(
    row: &M,
    connection: &'a mut C,
    task: Task,
) -> C::Output<'a, M> {
    let call = engine::<M>().on_row(task, |column| row.__value(column));
    run(connection, async |mut adapter: Adapter<C, K, M>| {
        call.one(&mut adapter).await
    })
}

/// The option `follows`, for the table `Parent` and its column `mark`.
pub fn follows<Parent: Table>(mark: Column, key: ForeignKey) -> Result<Option<Follows>, String> {
    let parent = table_name::<Parent>();
    match mismatch(&key) {
        Some(mismatch) => Err(format!("soft_delete follows {parent}: {mismatch}")),
        None => Ok(Some(Follows {
            parent,
            column: mark.name,
            key,
        })),
    }
}

#[diagnostic::on_unimplemented(
    message = "a column of type `{Self}` cannot hold the time of a delete",
    label = "this needs a nullable `Timestamp` or `Timestamptz`"
)]
pub trait Mark {}

#[diagnostic::do_not_recommend]
impl<T: Instant> Mark for Nullable<T> {}

/// Compiles only for a column that can hold the time of a delete.
pub const fn is_mark<C: diesel::Column<SqlType: Mark>>() {}
