//! The helpers as methods of entities and models.

use std::time::SystemTime;

use sea_orm::sea_query::IntoValueTuple;
use sea_orm::{
    ActiveModelTrait, ActiveValue, ConnectionTrait, DbErr, IntoActiveModel, Iterable, ModelTrait,
    PrimaryKeyTrait, QueryFilter, Select, TransactionTrait,
};

use super::as_of::as_of;
use super::{Version, Versions, history};
use crate::Triggered;
use crate::engine::history::HistoryDefinition;
use crate::engine::sql::Value;
use crate::sea_orm::connection::{linked, plain};
use crate::sea_orm::model::spec;
use crate::sea_orm::schema::{column_name, table};
use crate::sea_orm::statement::expression;
use crate::sea_orm::value::{Bound, field, value, values};

/// An entity with `#[history]`.
///
/// These read the history table as the caller, who needs `SELECT` on it. A time is anything that
/// converts into a [`SystemTime`], as those of chrono, time and jiff do.
#[diagnostic::on_unimplemented(message = "`{Self}` has no `#[history]` attribute")]
pub trait HistoryEntity:
    Triggered<Model: Sync + IntoActiveModel<Self::ActiveModel>, ActiveModel: Send>
{
    #[doc(hidden)]
    fn __history() -> HistoryDefinition;

    #[doc(hidden)]
    fn __blank(column: Self::Column) -> Option<sea_orm::Value>;

    /// The rows as they were at `time`, to filter and order like `find()`.
    ///
    /// A field that is excluded, or newer than the version, is blank: `None`, the type's `Default`,
    /// or an enum's first variant. Filtering or ordering by an excluded field is an error.
    fn as_of(time: impl Into<SystemTime>) -> Select<Self> {
        as_of(time.into())
    }

    /// The versions of all rows.
    fn history() -> Versions<Self> {
        Versions::new()
    }

    /// The versions of the row with this key, which may have been deleted.
    fn history_of(
        key: impl Into<<Self::PrimaryKey as PrimaryKeyTrait>::ValueType>,
    ) -> Versions<Self> {
        versions_of(&key_values::<Self>(key.into()))
    }

    /// Makes the row what it was in `version`, inserting it if it is gone, and returns it as stored.
    ///
    /// That is an ordinary write, and makes a new version. It leaves alone what the history does not
    /// have, ignored fields, and what triggers compute: generated columns and `#[auto_fill]` fields.
    /// A node of a tree goes back among its siblings, as far as the history tells.
    fn revert(
        db: &(impl ConnectionTrait + TransactionTrait),
        version: &Version<Self::Model>,
    ) -> impl Future<Output = Result<Self::Model, DbErr>> + Send {
        Self::revert_with(db, version, ActiveModelTrait::default())
    }

    /// Like [`revert`](Self::revert), but the fields that are `Set` in `overrides` get those values,
    /// other than the key. That is how a deleted row gets an excluded field that it needs.
    fn revert_with(
        db: &(impl ConnectionTrait + TransactionTrait),
        version: &Version<Self::Model>,
        overrides: Self::ActiveModel,
    ) -> impl Future<Output = Result<Self::Model, DbErr>> + Send {
        let given = |column| match overrides.get(column) {
            ActiveValue::Set(given) => Some((column_name(column), value(column, given))),
            _ => None,
        };
        let overrides = Self::Column::iter().filter_map(given).collect();
        revert::<Self>(db, (key_of(&version.row), Some(version.id)), overrides)
    }

    /// Brings back a deleted row as it last was. A row that exists is returned as it is.
    /// With `#[soft_delete]`, either loses its mark.
    fn restore(
        db: &(impl ConnectionTrait + TransactionTrait),
        key: impl Into<<Self::PrimaryKey as PrimaryKeyTrait>::ValueType>,
    ) -> impl Future<Output = Result<Self::Model, DbErr>> + Send {
        revert::<Self>(db, (key_values::<Self>(key.into()), None), Vec::new())
    }

    /// Deletes the versions that ended before `time`, and returns their number. [`as_of`](Self::as_of)
    /// stays right from then on. The caller needs `DELETE` on the history table.
    fn prune_history(
        db: &impl ConnectionTrait,
        time: impl Into<SystemTime>,
    ) -> impl Future<Output = Result<u64, DbErr>> + Send {
        let time = time.into();
        async move { history::<Self>().prune(&mut plain::<(), _>(db), time).await }
    }
}

/// The `Model` of an entity with `#[history]`.
pub trait HistoryModel: ModelTrait<Entity: HistoryEntity> {
    /// The versions of the row with this model's key.
    fn versions(&self) -> Versions<Self::Entity> {
        versions_of(&key_of(self))
    }
}

impl<M: ModelTrait<Entity: HistoryEntity>> HistoryModel for M {}

async fn revert<E: HistoryEntity>(
    db: &impl TransactionTrait,
    version: (Vec<Value<Bound>>, Option<i64>),
    overrides: Vec<(String, Value<Bound>)>,
) -> Result<E::Model, DbErr> {
    (history::<E>().revert(&mut linked::<E, _>(db), &spec::<E>(), version, overrides)).await
}

fn key_values<E: HistoryEntity>(
    key: <E::PrimaryKey as PrimaryKeyTrait>::ValueType,
) -> Vec<Value<Bound>> {
    values::<E>(&table::<E>().key, key.into_value_tuple())
}

fn key_of<M: ModelTrait>(row: &M) -> Vec<Value<Bound>> {
    let key = table::<M::Entity>().key;
    key.iter().filter_map(|column| field(row, column)).collect()
}

fn versions_of<E: HistoryEntity>(key: &[Value<Bound>]) -> Versions<E> {
    Versions::new().filter(expression(history::<E>().of_row(key)))
}
