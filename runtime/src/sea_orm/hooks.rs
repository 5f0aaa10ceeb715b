//! Inserts and deletes, between SeaORM's hooks.

use std::any::TypeId;
use std::collections::BTreeMap;
use std::future::poll_fn;
use std::pin::Pin;
use std::sync::atomic::AtomicBool;
use std::sync::{Mutex, MutexGuard, PoisonError};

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

/// For each entity whose hooks have run: whether one of them can wait, or has failed after the write.
///
/// A transaction makes an insert and its hooks one write, but takes four round trips in place of one.
/// Nothing tells whether an entity has hooks, so its first insert finds out.
static HAS_BUSY_HOOKS: Mutex<BTreeMap<TypeId, bool>> = Mutex::new(BTreeMap::new());

fn known_hooks() -> MutexGuard<'static, BTreeMap<TypeId, bool>> {
    HAS_BUSY_HOOKS
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
}

fn note_busy_hook<E>() {
    known_hooks().insert(typeid::of::<E>(), true);
}

/// `place` says where a draft goes, also as `before_save` has left it.
pub(crate) async fn insert<E, C: TransactionTrait>(
    session: &mut Linked<'_, C, E>,
    draft: Draft<E>,
    place: impl Fn(&Draft<E>) -> Result<Call<Bound>, DbErr> + Send + Sync,
) -> Result<E::Model, DbErr>
where
    E: EntityTrait<Model: Sync, ActiveModel: Send>,
{
    let are_idle = known_hooks().get(&typeid::of::<E>()) == Some(&false);
    let mut take_back = None;
    let saved = async {
        if !are_idle {
            let (call, values) = (place(&draft)?, Draft::<E>(draft.0.clone()).into_values());
            session.begin().await?;
            call.reserve(session, values).await?;
        }
        session.0.hook = Some(AtomicBool::new(false));
        let draft = watched::<E, _>(draft.0.before_save(&session.0, true)).await;
        end_hook(session);

        let draft = Draft(draft?);
        let mut call = place(&draft)?;
        call.values = Some(draft.into_values());
        let routine = call.routine.clone();
        let model = call.one(session).await?;
        if !session.has_begun() {
            take_back = Some(Call::removing(
                routine.for_good(),
                Task::Remove,
                key::<E>(&model),
            ));
        }

        session.0.hook = Some(AtomicBool::new(false));
        let model = watched::<E, _>(E::ActiveModel::after_save(model, &session.0, true)).await;
        end_hook(session);
        *known_hooks().entry(typeid::of::<E>()).or_default() |= model.is_err();
        model
    };
    let saved = saved.await;
    match (session.finish(saved).await, take_back) {
        // The hook had always been idle before.
        (Err(refusal), Some(removal)) => match removal.one(session).await {
            Ok(_) => Err(refusal),
            Err(cause) => Err(DbErr::Custom(format!(
                "`after_save` failed ({refusal}), and the new row could not be deleted again: {cause}"
            ))),
        },
        (saved, _) => saved,
    }
}

/// Notes if the hook can wait for anything.
async fn watched<E, T>(
    mut hook: Pin<Box<dyn Future<Output = Result<T, DbErr>> + Send + '_>>,
) -> Result<T, DbErr> {
    // One that cannot holds only its arguments: the row, the connection and a flag. That tells even
    // of a hook that waits only for some rows.
    if size_of_val(&*hook) > size_of::<(T, &(), bool, u8)>() {
        note_busy_hook::<E>();
    }
    poll_fn(|context| {
        let poll = hook.as_mut().poll(context);
        if poll.is_pending() {
            note_busy_hook::<E>();
        }
        poll
    })
    .await
}

fn end_hook<E, C: TransactionTrait>(session: &mut Linked<'_, C, E>) {
    if session.0.hook.take().is_some_and(AtomicBool::into_inner) {
        note_busy_hook::<E>();
    }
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
