//! The helpers of `#[soft_delete]` as methods of entities and models.

use std::time::SystemTime;

use orm_triggers_sql::helpers::Task;
use orm_triggers_sql::soft_delete::Follows;
use sea_orm::sea_query::value::DateTimeLikeValue;
use sea_orm::{DbErr, EntityTrait, ModelTrait, QueryFilter, RelationDef, Select, TransactionTrait};

use super::cascade_touch::route;
use super::connection::linked;
use super::schema::{table, table_name};
use super::state_machine::ModelOf;
use super::statement::expression;
use super::value::field;
use crate::Triggered;
use crate::engine::soft_delete::SoftDelete;
use crate::engine::table::Column;

/// An entity with `#[soft_delete]`. Its `find()` gives all rows, marked or not.
#[diagnostic::on_unimplemented(message = "`{Self}` has no `#[soft_delete]` attribute")]
pub trait SoftDeleteEntity: Triggered<Model: Sync> {
    #[doc(hidden)]
    fn __mark() -> Column;

    /// The rows that are not deleted, to filter and order like `find()`.
    fn kept() -> Select<Self> {
        Self::find().filter(expression(engine::<Self>().kept()))
    }

    /// The rows that are.
    fn deleted() -> Select<Self> {
        Self::find().filter(expression(engine::<Self>().deleted()))
    }

    /// Really deletes the rows that were marked before `time`, and returns their number.
    fn purge_before(
        db: &impl TransactionTrait,
        time: impl Into<SystemTime>,
    ) -> impl Future<Output = Result<u64, DbErr>> + Send {
        let call = engine::<Self>().purging_before(time.into());
        async { call.count(&mut linked::<Self, _>(db)).await }
    }
}

/// The `Model` of an entity with `#[soft_delete]`.
///
/// Only its primary key counts, so it may be stale. Each helper is one statement, which locks the row's
/// lists and tree first and runs none of SeaORM's hooks. A row that is not there is
/// [`RowGone`](crate::TriggerError::RowGone).
pub trait SoftDeleteModel: ModelTrait<Entity: SoftDeleteEntity> {
    /// Marks the row, and returns it as stored. One that is marked already keeps its time.
    fn soft_delete(
        &self,
        db: &impl TransactionTrait,
    ) -> impl Future<Output = Result<ModelOf<Self::Entity>, DbErr>> + Send {
        send(self, db, Task::SoftDelete)
    }

    /// Brings the row back, with those that went with it, and returns it as stored.
    ///
    /// If its parent is deleted, this is [`DeletedParent`](crate::TriggerError::DeletedParent).
    fn undelete(
        &self,
        db: &impl TransactionTrait,
    ) -> impl Future<Output = Result<ModelOf<Self::Entity>, DbErr>> + Send {
        send(self, db, Task::Undelete)
    }

    /// Really deletes the row, marked or not, and returns it as it last was.
    fn purge(
        &self,
        db: &impl TransactionTrait,
    ) -> impl Future<Output = Result<ModelOf<Self::Entity>, DbErr>> + Send {
        send(self, db, Task::Remove)
    }
}

impl<M: ModelTrait<Entity: SoftDeleteEntity>> SoftDeleteModel for M {}

fn engine<E: SoftDeleteEntity>() -> SoftDelete {
    SoftDelete {
        table: table::<E>(),
        mark: E::__mark(),
    }
}

fn send<M: SoftDeleteModel>(
    row: &M,
    db: &impl TransactionTrait,
    task: Task,
) -> impl Future<Output = Result<ModelOf<M::Entity>, DbErr>> + Send {
    let call = engine::<M::Entity>().on_row(task, |column| field(row, column));
    async { call.one(&mut linked::<M::Entity, _>(db)).await }
}

/// The option `follows`. `related` is the child's `Related<P>`.
#[doc(hidden)]
pub fn follows<Child: EntityTrait, P: SoftDeleteEntity>(
    foreign_key: &[String],
    related: Option<(Option<RelationDef>, RelationDef)>,
) -> Result<Option<Follows>, String> {
    let (child, parent) = (table_name::<Child>(), table_name::<P>());
    // A row that has many parents, by a link table, follows none of them.
    let related = related.filter(|(via, _)| via.is_none());
    match route::<Child, P>(foreign_key, None, related.as_ref()) {
        Ok((_, key)) => Ok(Some(Follows {
            parent,
            column: P::__mark().name,
            key,
        })),
        Err(problem) => Err(format!(
            "soft_delete on {child} follows {parent}: {problem}"
        )),
    }
}

#[diagnostic::on_unimplemented(
    message = "a field of type `{Self}` cannot hold the time of a delete",
    label = "this needs an `Option` of a chrono or time timestamp"
)]
pub trait Mark {}

#[diagnostic::do_not_recommend]
impl<T: DateTimeLikeValue> Mark for Option<T> {}

#[doc(hidden)]
pub const fn is_mark<T: Mark>() {}
