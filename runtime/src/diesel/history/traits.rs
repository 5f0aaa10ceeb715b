//! The helpers as methods of models.

use std::time::SystemTime;

use super::{AsOf, Versions, history};
use crate::diesel::Version;
use crate::diesel::adapter::{Adapter, run};
use crate::diesel::connection::Connection;
use crate::diesel::model::{Loadable, spec};
use crate::diesel::new_row::{NewRow, assignments};
use crate::diesel::statement::Shared;
use crate::diesel::value::Value;
use crate::engine::history::{HistoryDefinition, Span};

/// A Diesel model with `#[history]`.
///
/// These read the history table as the caller, who needs `SELECT` on it. A time is anything that
/// converts into a [`SystemTime`], as those of chrono, time and jiff do.
#[diagnostic::on_unimplemented(message = "`{Self}` has no `#[history]` attribute")]
pub trait HistoryRow: Loadable {
    #[doc(hidden)]
    fn __history() -> HistoryDefinition;

    #[doc(hidden)]
    fn __blank(column: &str) -> Option<Value>;

    /// The rows as they were at `time`.
    ///
    /// A field that is excluded, or newer than the version, is blank: `None`, or the type's
    /// `Default`. Filtering or ordering by an excluded field is an error.
    fn as_of(time: impl Into<SystemTime>) -> AsOf<Self, Self::Query> {
        AsOf::new(
            vec![history::<Self>().within(Span::At(time.into()))],
            Self::__query(None),
        )
    }

    /// The versions of all rows.
    fn history() -> Versions<Self> {
        Versions::new()
    }

    /// The versions of the row with this key, which may have been deleted.
    fn history_of(key: impl Into<Self::Key>) -> Versions<Self> {
        Self::history().bounded(history::<Self>().of_row(&Self::__key_values(key.into())))
    }

    /// The versions of the row with this model's key.
    fn versions(&self) -> Versions<Self> {
        Self::history().bounded(history::<Self>().of_row(&key_of(self)))
    }

    /// Makes the row what it was in `version`, inserting it if it is gone, and returns it as stored.
    ///
    /// That is an ordinary write, and makes a new version. It leaves alone what the history does not
    /// have, ignored fields, and what triggers compute. A node of a tree goes back among its
    /// siblings, as far as the history tells.
    fn revert<'a, C: Connection<K>, K: 'static>(
        connection: &'a mut C,
        version: &Version<Self>,
    ) -> C::Output<'a, Self> {
        write_back(connection, (key_of(&version.row), Some(version.id)), None)
    }

    /// Like [`revert`](Self::revert), but the columns in `overrides` get those values, other than the
    /// key. That is how a deleted row gets a value that its history lacks.
    fn revert_with<'a, C: Connection<K>, K: 'static>(
        connection: &'a mut C,
        version: &Version<Self>,
        overrides: impl NewRow<Self> + 'a,
    ) -> C::Output<'a, Self> {
        write_back(
            connection,
            (key_of(&version.row), Some(version.id)),
            Some(overrides.__values()),
        )
    }

    /// Brings back a deleted row as it last was. A row that exists is returned as it is.
    /// With `#[soft_delete]`, either loses its mark.
    fn restore<C: Connection<K>, K: 'static>(
        connection: &mut C,
        key: impl Into<Self::Key>,
    ) -> C::Output<'_, Self> {
        write_back(connection, (Self::__key_values(key.into()), None), None)
    }

    /// Deletes the versions that ended before `time`, and returns their number.
    fn prune_history<C: Connection<K>, K: 'static>(
        connection: &mut C,
        time: impl Into<SystemTime>,
    ) -> C::Output<'_, u64> {
        let time = time.into();
        run(connection, async move |mut adapter: Adapter<C, K>| {
            history::<Self>().prune(&mut adapter, time).await
        })
    }
}

fn key_of<M: Loadable>(row: &M) -> Vec<Value> {
    M::__key()
        .iter()
        .filter_map(|column| row.__value(column))
        .collect()
}

fn write_back<'a, M: HistoryRow, C: Connection<K>, K: 'static>(
    connection: &'a mut C,
    version: (Vec<Value>, Option<i64>),
    overrides: Option<Shared<'a>>,
) -> C::Output<'a, M> {
    run(
        connection,
        async move |mut adapter: Adapter<'a, C, K, M>| {
            let overrides = overrides
                .map(|it| assignments(it, &mut adapter))
                .transpose()?;
            let overrides = overrides.unwrap_or_default();
            history::<M>()
                .revert(&mut adapter, &spec::<M>(), version, overrides)
                .await
        },
    )
}
