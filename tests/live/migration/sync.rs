//! `TriggerSet::sync`.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use orm_triggers::State;
use orm_triggers::prelude::*;
use tokio::task::JoinSet;

use super::life_cycle::renamed_table as ticket;
use super::project::set;
use crate::support::*;

const VERSIONS: &str =
    "SELECT concat(oid, ':', xmin) FROM pg_proc WHERE proname ~ '^_ot' ORDER BY 1";

#[tokio::test]
async fn with_nothing_to_do_it_changes_nothing_and_locks_no_table() {
    let db = Db::board(card::Entity).await;
    let (other, before) = (db.another_session().await, db.texts(VERSIONS).await);
    other
        .run("BEGIN; LOCK TABLE card IN ACCESS EXCLUSIVE MODE")
        .await;
    db.run("SET lock_timeout = '200ms'").await;
    db.sync(card::Entity).await.unwrap();
    assert_eq!(db.texts(VERSIONS).await, before);
}

#[tokio::test]
async fn a_replacement_keeps_the_index_if_it_still_serves() {
    let db = Db::board(card::Entity).await;
    let index = "SELECT oid FROM pg_class WHERE relname ~ '^_ot.*_index$'";
    let before = db.texts(index).await;
    db.sync(stacked::Entity).await.unwrap();
    assert_eq!(
        (db.texts(index).await, db.lists_from(0).await),
        (before.clone(), START.to_owned())
    );
    db.sync(ungrouped::Entity).await.unwrap();
    assert_ne!(db.texts(index).await, before);
    assert_eq!(db.texts(index).await.len(), 1);
}

#[tokio::test]
async fn it_touches_only_what_is_ours_on_the_sets_tables() {
    let db = Db::new(&format!(
        "{CARD}; CREATE FUNCTION mine() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END';
         CREATE TRIGGER mine BEFORE INSERT ON card FOR EACH ROW EXECUTE FUNCTION mine(); {}",
        CARD.replace("card", "ticket")
    ))
    .await;
    db.sync(ticket::Entity).await.unwrap();
    let before = db.catalog().await;
    db.sync(card::Entity).await.unwrap();
    db.sync(unordered::Entity).await.unwrap();
    assert_eq!(db.catalog().await, before);
}

#[tokio::test]
async fn it_follows_a_renamed_table_and_clears_up_after_a_dropped_one() {
    let db = Db::board(card::Entity).await;
    db.run("ALTER TABLE card RENAME TO ticket").await;
    db.sync(ticket::Entity).await.unwrap();
    assert!(
        db.our_objects()
            .await
            .iter()
            .all(|name| name.contains("_ticket_"))
    );
    db.run("DROP TABLE ticket").await;
    TriggerSet::new().sync(&*db).await.unwrap();
    assert_eq!(db.our_objects().await, [""; 0]);
}

#[tokio::test]
async fn instances_may_sync_at_once() {
    let db = Db::new(CARD).await;
    for triggers in [set(card::Entity), set(queued::Entity)] {
        let mut instances = JoinSet::new();
        for _ in 0..4 {
            let (session, triggers) = (db.another_session().await, triggers.clone());
            session
                .run("SET default_transaction_isolation = serializable")
                .await;
            instances.spawn(async move { triggers.sync(&session).await.unwrap() });
        }
        instances.join_all().await;
        assert_eq!(
            triggers.status(&*db).await.unwrap()[0].state,
            State::Current
        );
    }
}

#[tokio::test]
async fn entities_that_disagree_are_refused() {
    let db = Db::new(CARD).await;
    let error = set(card::Entity)
        .entity(queued::Entity)
        .sync(&*db)
        .await
        .unwrap_err();
    assert_eq!(
        error.trigger_error(),
        Some(TriggerError::ConflictingEntities)
    );
}

/// One entity that stands for many: its table's name is whatever the test last chose.
mod numbered {
    use std::cell::Cell;

    use orm_triggers::prelude::*;
    use sea_orm::entity::prelude::*;

    thread_local!(pub static TABLE: Cell<&'static str> = const { Cell::new("") });

    #[derive(Copy, Clone, Default, Debug, DeriveEntity)]
    pub struct Entity;

    impl EntityName for Entity {
        fn table_name(&self) -> &'static str {
            TABLE.get()
        }
    }

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
    #[positioned(group = "list")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub list: i32,
        pub position: i32,
    }

    #[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

#[tokio::test]
async fn two_hundred_entities_take_two_queries_to_sync_and_few_for_a_status() {
    let mut db = Db::new("SELECT").await;
    let mut triggers = TriggerSet::new();
    for number in 0..200 {
        numbered::TABLE.set(format!("t{number}").leak());
        triggers = triggers.entity(numbered::Entity);
        db.run(&format!(
            "CREATE TABLE t{number} (id int PRIMARY KEY, list int, position int)"
        ))
        .await;
    }
    triggers.sync(&*db).await.unwrap();

    let queries = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&queries);
    db.session.set_metric_callback(move |_| {
        counter.fetch_add(1, Ordering::Relaxed);
    });
    triggers.sync(&*db).await.unwrap();
    assert_eq!(queries.swap(0, Ordering::Relaxed), 2);
    let status = triggers.status(&*db).await.unwrap();
    // One more for the rights, and one for the checks of every eight attributes.
    assert_eq!(queries.load(Ordering::Relaxed), 3 + 200 / 8);
    assert_eq!(
        status
            .iter()
            .filter(|it| it.state == State::Current)
            .count(),
        200
    );
}
