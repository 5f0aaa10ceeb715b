//! The helpers as methods of entities and models.

use std::time::SystemTime;

use orm_triggers_sql::history::Queries;
use sea_orm::sea_query::IntoValueTuple;
use sea_orm::{
    ActiveModelTrait, ConnectionTrait, DbErr, ModelTrait, PrimaryKeyTrait, QueryFilter, Select,
    TransactionTrait, Value,
};

use super::definition::HistoryDefinition;
use super::revert::{key_of, revert};
use super::{Version, Versions, select, time};
use crate::connection::{require_postgres, statement};
use crate::entity::{having, key_columns, spec};
use crate::error::row_error;
use crate::{TriggerError, Triggered};

/// An entity with `#[history]`.
///
/// These read the history table as the caller, who needs `SELECT` on it. A time is anything that
/// converts into a [`SystemTime`], as those of chrono, time and jiff do.
#[diagnostic::on_unimplemented(message = "`{Self}` has no `#[history]` attribute")]
pub trait HistoryEntity: Triggered<Model: Sync, ActiveModel: Send> {
    #[doc(hidden)]
    fn __history() -> HistoryDefinition<Self>;

    #[doc(hidden)]
    fn __blank(column: Self::Column) -> Option<Value>;

    /// The rows as they were at `time`, to filter and order like `find()`.
    ///
    /// A field that is excluded, or newer than the version, is blank: `None`, the type's `Default`,
    /// or an enum's first variant. Filtering or ordering by an excluded field is an error.
    fn as_of(time: impl Into<SystemTime>) -> Select<Self> {
        select::as_of(time.into())
    }

    /// The versions of all rows.
    fn history() -> Versions<Self> {
        Versions::new()
    }

    /// The versions of the row with this key, which may have been deleted.
    fn history_of(
        key: impl Into<<Self::PrimaryKey as PrimaryKeyTrait>::ValueType>,
    ) -> Versions<Self> {
        versions_of(&values::<Self>(key.into()))
    }

    /// Makes the row what it was in `version`, inserting it if it is gone, and returns it as stored.
    ///
    /// That is an ordinary write, and makes a new version. It leaves alone what the history does not
    /// have, ignored fields, and what triggers compute: generated columns, `#[auto_fill]` fields and tree keys.
    fn revert(
        db: &(impl ConnectionTrait + TransactionTrait),
        version: &Version<Self::Model>,
    ) -> impl Future<Output = Result<Self::Model, DbErr>> + Send {
        revert::<Self>(db, version, ActiveModelTrait::default())
    }

    /// Like [`revert`](Self::revert), but the fields that are `Set` in `overrides` get those values,
    /// other than the key. That is how a deleted row gets an excluded field that it needs.
    fn revert_with(
        db: &(impl ConnectionTrait + TransactionTrait),
        version: &Version<Self::Model>,
        overrides: Self::ActiveModel,
    ) -> impl Future<Output = Result<Self::Model, DbErr>> + Send {
        revert::<Self>(db, version, overrides)
    }

    /// Brings back a deleted row as it last was. A row that exists is returned as it is.
    fn restore(
        db: &(impl ConnectionTrait + TransactionTrait),
        key: impl Into<<Self::PrimaryKey as PrimaryKeyTrait>::ValueType>,
    ) -> impl Future<Output = Result<Self::Model, DbErr>> + Send {
        let key = values::<Self>(key.into());
        async move {
            let stored = Self::find().filter(having(&key_columns::<Self>(), &key));
            if let Some(row) = stored.one(db).await? {
                return Ok(row);
            }
            let last = versions_of::<Self>(&key).newest_first().one(db).await?;
            let problem = "has no history; it never existed, or was pruned";
            let last =
                last.ok_or_else(|| row_error::<Self>(&key, TriggerError::VersionGone, problem))?;
            Self::revert(db, &last).await
        }
    }

    /// Deletes the versions that ended before `time`, and returns their number. [`as_of`](Self::as_of)
    /// stays right from then on. The caller needs `DELETE` on the history table.
    fn prune_history(
        db: &impl ConnectionTrait,
        time: impl Into<SystemTime>,
    ) -> impl Future<Output = Result<u64, DbErr>> + Send {
        let (history, table) = (Self::__history().spec(), spec::<Self>());
        let prune = Queries::new(&history, &table).prune(time::FROM_PARAMETER);
        let prune = statement(prune, [time::microseconds(time.into()).into()]);
        async {
            require_postgres(db)?;
            Ok(db.execute_raw(prune).await?.rows_affected())
        }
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

fn values<E: HistoryEntity>(key: <E::PrimaryKey as PrimaryKeyTrait>::ValueType) -> Vec<Value> {
    key.into_value_tuple().into_iter().collect()
}

fn versions_of<E: HistoryEntity>(key: &[Value]) -> Versions<E> {
    Versions::new().filter(having(&key_columns::<E>(), key))
}
