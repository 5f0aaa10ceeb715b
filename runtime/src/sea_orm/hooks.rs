//! Inserts and deletes, between SeaORM's hooks.

use orm_triggers_sql::helpers::{Routine, Task};
use sea_orm::{ActiveModelBehavior, DbErr, EntityTrait, IntoActiveModel, TransactionTrait};

use super::connection::Linked;
use super::new_row::Draft;
use super::schema::table;
use super::value::{Bound, field};
use crate::engine::call::Call;
use crate::engine::session::Transact;
use crate::engine::sql::Value;
use crate::engine::table::read;

/// `place` says where the draft goes, as `before_save` has left it.
///
/// A transaction would triple the round trips, so there is one only from a hook's first statement on.
pub(crate) async fn insert<E, C: TransactionTrait>(
    session: &mut Linked<'_, C, E>,
    draft: Draft<E>,
    place: impl FnOnce(&Draft<E>) -> Result<Call<Bound>, DbErr> + Send,
) -> Result<E::Model, DbErr>
where
    E: EntityTrait<Model: Sync, ActiveModel: Send>,
{
    let mut take_back = None;
    let saved = async {
        session.0.begins_on_use = true;
        let draft = draft.0.before_save(&session.0, true).await.map(Draft);
        session.0.begins_on_use = false;

        let draft = draft?;
        let mut call = place(&draft)?;
        call.values = Some(draft.into_values());
        let routine = call.routine.clone();
        let model = call.one(session).await?;
        if !session.has_begun() {
            take_back = Some(Call::removing(routine, Task::Remove, key::<E>(&model)));
        }

        session.0.begins_on_use = true;
        let model = E::ActiveModel::after_save(model, &session.0, true).await;
        session.0.begins_on_use = false;
        model
    };
    let saved = saved.await;
    let saved = session.finish(saved).await;
    if let (Err(_), Some(removal)) = (&saved, take_back) {
        // The hook's error is the one that the caller needs.
        drop(removal.one(session).await);
    }
    saved
}

/// The hooks see the row as it is stored, and its list or tree stays locked meanwhile.
pub(crate) async fn remove<E, C: TransactionTrait>(
    session: &mut Linked<'_, C, E>,
    routine: Routine,
    row: Vec<Value<Bound>>,
) -> Result<E::Model, DbErr>
where
    E: EntityTrait<Model: Sync + IntoActiveModel<E::ActiveModel>, ActiveModel: Send>,
{
    session.begin().await?;
    let removed = async {
        let hold = Call::removing(routine.clone(), Task::Hold, row.clone());
        let model = hold.one(session).await?;
        let active = model.clone().into_active_model();
        let active = active.before_delete(&session.0).await?;
        let removal = Call::removing(routine, Task::Remove, row);
        match removal.one(session).await {
            // The hook may have deleted it.
            Ok(_) | Err(DbErr::RecordNotFound(_)) => active.after_delete(&session.0).await?,
            Err(error) => return Err(error),
        };
        Ok(model)
    };
    let removed = removed.await;
    session.finish(removed).await
}

fn key<E: EntityTrait>(model: &E::Model) -> Vec<Value<Bound>> {
    read(&table::<E>().key, |column| field(model, column))
}
