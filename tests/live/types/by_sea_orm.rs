//! The scenario's calls on any SeaORM entity for `item`.

use std::marker::PhantomData;
use std::pin::Pin;
use std::time::{Duration, SystemTime};

use orm_triggers::{Place, Subtree};
use sea_orm::entity::prelude::*;
use sea_orm::sea_query::ValueType;
use sea_orm::{IntoActiveModel, Iterable};

use super::scenario::{self, Call, Orm, Reply, Subject};
use super::*;

/// An entity whose key, list and tree are all a `T`.
pub trait Item<T>:
    PositionedEntity<Group = T>
    + NestedSetEntity<Tree = T>
    + HistoryEntity<PrimaryKey: PrimaryKeyTrait<ValueType = T>>
{
}

impl<T, E> Item<T> for E where
    E: PositionedEntity<Group = T>
        + NestedSetEntity<Tree = T>
        + HistoryEntity<PrimaryKey: PrimaryKeyTrait<ValueType = T>>
{
}

/// Runs the scenario under the default settings, and under odd ones.
pub async fn run<T: ValueType + Send + 'static, E: Item<T>>(
    entity: E,
    subject: &Subject,
    more: &str,
) {
    for settings in ["", ODD_SETTINGS] {
        let triggers = TriggerSet::new().entity(entity);
        let db = scenario::prepare(subject, more, triggers.clone()).await;
        let session = db.another_session().await;
        session.run(settings).await;
        println!("under: {settings}");
        scenario::run(&db, subject, &mut Sea::<T, E>(session, PhantomData)).await;
        assert_eq!(triggers.check(&*db).await.unwrap(), []);
    }
}

struct Sea<T, E>(Session, PhantomData<(T, E)>);

impl<T: ValueType + Send + 'static, E: Item<T>> Orm for Sea<T, E> {
    fn call(&mut self, call: Call) -> Pin<Box<dyn Future<Output = Reply> + '_>> {
        Box::pin(async move {
            let reply = answer::<T, E>(&self.0, call).await;
            reply.map_err(|error| (error.trigger_error(), error.to_string()))
        })
    }
}

fn field<M: ModelTrait>(row: &M, name: &str) -> Value {
    let mut columns = <M::Entity as EntityTrait>::Column::iter();
    row.get(columns.find(|it| it.as_str() == name).unwrap())
}

fn name(row: &impl ModelTrait) -> String {
    field(row, "name").unwrap()
}

fn names(rows: &[impl ModelTrait]) -> String {
    rows.iter().map(name).collect()
}

fn outline(trees: &[Subtree<impl ModelTrait>]) -> String {
    let nodes = trees.iter().flat_map(Subtree::iter);
    nodes
        .map(|(depth, row)| format!("{depth}{}", name(row)))
        .collect()
}

async fn answer<T: ValueType + Send, E: Item<T>>(
    db: &Session,
    call: Call,
) -> Result<String, DbErr> {
    use Call::*;
    let mut rows = E::find().all(db).await?;
    rows.sort_by_key(name);
    let row = |wanted: &str| rows.iter().find(|it| name(*it) == wanted).unwrap();
    let id = |name| field(row(name), "id").unwrap::<T>();
    let group = |name| field(row(name), "grp").unwrap::<T>();
    let copy = |name| row(name).clone().into_active_model();
    let (lists, send) = (E::LISTS, |name, place: Place<E>| {
        NestedSetModel::move_to(row(name), db, place)
    });
    if let Reinsert(it, _) | Restore(it) = call {
        lists.remove(db, row(it)).await?;
    }
    let written = match call {
        MoveTo(it, position) => lists.move_to(db, row(it), position).await?,
        MoveAfter(it, target) => lists.move_after(db, row(it), row(target)).await?,
        MoveBefore(it, target) => lists.move_before(db, row(it), row(target)).await?,
        Swap(it, other) => lists.swap_with(db, row(it), row(other)).await?,
        MoveToGroupOf(it, other) => lists.move_to_group(db, row(it), group(other)).await?,
        Reorder(order) => {
            let keys = Vec::from_iter(order.iter().copied().map(id));
            lists.reorder(db, keys).await?.remove(0)
        }
        ReorderGroups(a, b) => lists.reorder(db, vec![group(a), group(b)]).await?.remove(0),
        Reinsert(it, position) => {
            let mut copy = copy(it);
            E::Column::iter()
                .filter(|column| column.as_str().ends_with("_key"))
                .for_each(|column| copy.not_set(column));
            lists.insert_at(db, copy, position).await?
        }
        Next(it) => lists.next(db, row(it)).await?.unwrap(),
        ListOf(it) => return Ok(names(&lists.list(group(it)).all(db).await?)),
        MoveUnder(it, parent) => send(it, Place::first_child_of(row(parent))).await?,
        MoveBehind(it, sibling) => send(it, Place::after(row(sibling))).await?,
        MoveToIndex(it, index) => send(it, index.into()).await?,
        MoveToRootsOf(it, other) => send(it, Place::root_of(group(other))).await?,
        Replant(it, parent) => {
            NestedSetModel::<E>::remove(row(it), db).await?;
            NestedSetActiveModel::<E>::insert_at(copy(it), db, Place::first_child_of(row(parent)))
                .await?
        }
        Children(it) => {
            return Ok(names(
                &NestedSetModel::<E>::children(row(it)).all(db).await?,
            ));
        }
        Ancestors(it) => {
            return Ok(names(
                &NestedSetModel::<E>::ancestors(row(it)).all(db).await?,
            ));
        }
        Subtree(it) => return Ok(outline(&[NestedSetModel::<E>::subtree(row(it), db).await?])),
        ForestOf(it) => return Ok(outline(&E::forest(db, group(it)).await?)),
        NestTreeOf(it) => {
            let nodes = E::nodes(group(it)).all(db).await?;
            return Ok(outline(&orm_triggers::Subtree::nest::<E>(nodes)));
        }
        RepairTreeOf(it) => return Ok(E::repair_tree(db, group(it)).await?.to_string()),
        AsOfNow => {
            let mut past = E::as_of(SystemTime::now() + Duration::from_secs(999))
                .all(db)
                .await?;
            past.sort_by_key(name);
            past.retain(|it| field(it, "payload") == field(row(&name(it)), "payload"));
            return Ok(names(&past));
        }
        Undo(it) => {
            let versions = E::history_of(id(it)).newest_first().all(db).await?;
            E::revert(db, &versions[1]).await?
        }
        Restore(it) => E::restore(db, id(it)).await?,
    };
    Ok(name(&written))
}
