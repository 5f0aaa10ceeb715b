//! The helpers of `#[optimistic_lock]` as methods of models and active models.

use sea_orm::{
    ActiveModelBehavior, ActiveModelTrait, ConnectionTrait, DbErr, IntoActiveModel, ModelTrait,
    QueryFilter,
};

use super::connection::{plain, require_postgres};
use super::new_row::Draft;
use super::schema::{column, table};
use super::state_machine::ModelOf;
use super::statement::expression;
use super::value::{Bound, field};
use crate::Triggered;
use crate::engine::optimistic_lock::{Claim, LockDefinition};
use crate::engine::sql::Value;

/// An entity with `#[optimistic_lock]`.
#[diagnostic::on_unimplemented(message = "`{Self}` has no `#[optimistic_lock]` attribute")]
pub trait OptimisticLockEntity:
    Triggered<Model: Sync + IntoActiveModel<Self::ActiveModel>, ActiveModel: Send>
{
    #[doc(hidden)]
    fn __lock() -> LockDefinition;
}

/// The `ActiveModel` of an entity with `#[optimistic_lock]`.
pub trait OptimisticLockActiveModel:
    ActiveModelBehavior<Entity: OptimisticLockEntity<ActiveModel = Self>> + Send
{
    /// Like `update`, with its hooks, but only if the row is still at this model's version.
    ///
    /// If not, this is [`StaleRow`](crate::TriggerError::StaleRow), or
    /// [`RowGone`](crate::TriggerError::RowGone) for a row that has been deleted, and your transaction goes on. The
    /// version may be `Unchanged`, as it was read, or `Set` to one that came back from a form.
    fn update_checked(
        self,
        db: &impl ConnectionTrait,
    ) -> impl Future<Output = Result<ModelOf<Self::Entity>, DbErr>> + Send {
        update::<Self::Entity>(self, db)
    }
}

impl<A> OptimisticLockActiveModel for A where
    A: ActiveModelBehavior<Entity: OptimisticLockEntity<ActiveModel = A>> + Send
{
}

/// The `Model` of an entity with `#[optimistic_lock]`.
pub trait OptimisticLockModel: ModelTrait<Entity: OptimisticLockEntity<Model = Self>> {
    /// Like `delete`, with its hooks, but only if the row is still at this model's version. It fails as
    /// [`update_checked`](OptimisticLockActiveModel::update_checked) does.
    fn delete_checked(
        &self,
        db: &impl ConnectionTrait,
    ) -> impl Future<Output = Result<(), DbErr>> + Send {
        delete::<Self::Entity>(self, db)
    }
}

impl<M: ModelTrait<Entity: OptimisticLockEntity<Model = M>>> OptimisticLockModel for M {}

async fn update<E: OptimisticLockEntity>(
    active: E::ActiveModel,
    db: &impl ConnectionTrait,
) -> Result<E::Model, DbErr> {
    require_postgres(db)?;
    let draft = Draft::<E>(active);
    let claim = claim::<E>(|column| draft.get(column))?;
    let mut active = draft.0.before_save(db, false).await?;
    // With nothing to set, SeaORM would only read the row, and without the condition.
    if let Some(version) = column::<E>(&E::__lock().column) {
        active.reset(version);
    }
    let update = E::update(active)
        .validate()?
        .filter(expression(claim.holds()));
    match update.exec(db).await {
        Ok(model) => E::ActiveModel::after_save(model, db, false).await,
        Err(DbErr::RecordNotUpdated) => Err(claim.failure(&mut plain::<(), _>(db)).await),
        Err(error) => Err(error),
    }
}

async fn delete<E: OptimisticLockEntity>(
    model: &E::Model,
    db: &impl ConnectionTrait,
) -> Result<(), DbErr> {
    let claim = claim::<E>(|column| field(model, column))?;
    let active = model.clone().into_active_model().before_delete(db).await?;
    claim.delete(&mut plain::<(), _>(db)).await?;
    active.after_delete(db).await.map(drop)
}

fn claim<E: OptimisticLockEntity>(
    value: impl Fn(&str) -> Option<Value<Bound>>,
) -> Result<Claim<Bound>, DbErr> {
    Claim::new(table::<E>(), E::__lock(), value).map_err(DbErr::AttrNotSet)
}
