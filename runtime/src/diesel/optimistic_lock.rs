//! The helpers of `#[optimistic_lock]` as methods of Diesel models.

use diesel::pg::Pg;
use diesel::query_builder::QueryFragment;
use diesel::result::Error;
use diesel::{AsChangeset, QueryResult};
use orm_triggers_sql::identifier;

use super::adapter::{Adapter, Loaded, run};
use super::connection::Connection;
use super::model::{Loadable, table};
use super::schema::render;
use super::statement::Statement;
use super::value::Bound;
use crate::engine::optimistic_lock::{Claim, LockDefinition};

/// A Diesel model with `#[optimistic_lock]`.
///
/// To save a whole model needs none of these, since that names the version. They write only if the row is
/// still at this model's version. If not, they are [`StaleRow`](crate::TriggerError::StaleRow), or
/// [`RowGone`](crate::TriggerError::RowGone) for a row that has been deleted, and your transaction goes on.
#[diagnostic::on_unimplemented(message = "`{Self}` has no `#[optimistic_lock]` attribute")]
pub trait OptimisticLockRow: Loadable {
    #[doc(hidden)]
    fn __lock() -> LockDefinition;

    /// Makes `changes`, which are whatever `update(table).set(...)` takes, and returns the row.
    fn update_checked<'a, C: Connection<K>, K: 'static>(
        &self,
        connection: &'a mut C,
        changes: impl AsChangeset<Target = Self::Table, Changeset: QueryFragment<Pg> + Send + 'a>,
    ) -> C::Output<'a, Self> {
        let (claim, changes) = (claim(self), changes.as_changeset());
        run(connection, async move |mut adapter: Adapter<'a, C, K>| {
            let (claim, name) = (claim?, table::<Self>().name.quoted());
            let mut update = Statement::default().sql(format!("UPDATE {name} SET "));
            if render(&changes)?.is_empty() {
                update = update.sql(format!("{0} = {0}", identifier(&Self::__lock().column)));
            }
            let update = (update
                .then(Box::new(changes))
                .sql(" WHERE ")
                .sql(claim.holds()))
            .sql(" RETURNING ")
            .then(Self::__selection());
            match adapter.connection.__load(update).await?.pop() {
                Some(Loaded(row)) => Ok(row),
                None => Err(claim.failure(&mut adapter).await),
            }
        })
    }

    /// Deletes the row.
    fn delete_checked<'a, C: Connection<K>, K: 'static>(
        &self,
        connection: &'a mut C,
    ) -> C::Output<'a, ()> {
        let claim = claim(self);
        run(connection, async |mut adapter: Adapter<C, K>| {
            claim?.delete(&mut adapter).await
        })
    }
}

fn claim<M: OptimisticLockRow>(row: &M) -> QueryResult<Claim<Bound>> {
    Claim::new(table::<M>(), M::__lock(), |column| row.__value(column)).map_err(|column| {
        Error::QueryBuilderError(
            format!("the field for {column} cannot be sent to the database").into(),
        )
    })
}
