//! What a helper costs on the wire, once its statement is prepared.

use std::time::Duration;

use diesel::{Connection, ExpressionMethods, PgConnection};
use diesel_async::{AsyncConnection, AsyncPgConnection};
use orm_triggers::prelude::*;
use scratch_postgres::Relay;
use sea_orm::{ConnectOptions, Database, TransactionTrait};

use super::calls::{Call, Call::*, Release, fresh_ids, installed};
use crate::diesel_models::positioned::{Card, board, card, cards, group};
use crate::support::*;

const IN_ONE: [Call; 10] = [
    MoveTo,
    MoveAfter,
    MoveToGroup,
    Swap,
    Reorder,
    InsertAt,
    MoveNode,
    InsertNode,
    RepairTree,
    MoveWhatIsGone,
];

/// Those of the second of two calls.
async fn warm(
    db: &Db,
    relay: &Relay,
    call: Call,
    ids: &mut impl Iterator<Item = i32>,
    mut send: impl AsyncFnMut(i32),
) -> u64 {
    let mut before = 0;
    for id in ids.take(2) {
        call.prepare(db, id).await;
        before = relay.round_trips();
        send(id).await;
    }
    relay.round_trips() - before
}

#[tokio::test]
async fn in_a_transaction_of_sea_orm() {
    let (db, mut ids) = (installed(Release::This).await, fresh_ids());
    let relay = Relay::to(db.url(), Duration::ZERO).unwrap();
    let session = connect(relay.url()).await;
    // These read a row for the hooks, and a removal keeps it locked while they run.
    let dearer = [(InsertNodeBeside, 2), (Remove, 4), (RemoveNode, 4)];
    for (call, expected) in IN_ONE.map(|call| (call, 1)).into_iter().chain(dearer) {
        let mut counted = 0;
        warm(&db, &relay, call, &mut ids, async |id| {
            let transaction = session.begin().await.unwrap();
            let before = relay.round_trips();
            call.judge(call.on_sea_orm(&transaction, id).await);
            counted = relay.round_trips() - before;
            transaction.commit().await.unwrap();
        })
        .await;
        assert_eq!(counted, expected, "{call:?}");
    }
}

#[tokio::test]
async fn on_a_pool_of_sea_orm() {
    let (db, mut ids) = (installed(Release::This).await, fresh_ids());
    let relay = Relay::to(db.url(), Duration::ZERO).unwrap();
    let mut options = ConnectOptions::new(relay.url());
    options.max_connections(1).test_before_acquire(false);
    let pool = Database::connect(options).await.unwrap();
    let mut counts = Vec::new();
    for call in IN_ONE {
        let send = async |id| {
            call.judge(call.on_sea_orm(&pool, id).await);
            while pool.get_postgres_connection_pool().num_idle() == 0 {
                tokio::time::sleep(Duration::from_millis(1)).await;
            }
        };
        counts.push(warm(&db, &relay, call, &mut ids, send).await);
    }
    // sqlx checks each connection that it gets back, after any statement.
    assert_eq!(counts, [2; IN_ONE.len()]);
}

#[tokio::test]
async fn with_diesel_async() {
    let (db, mut ids) = (installed(Release::This).await, fresh_ids());
    let relay = Relay::to(db.url(), Duration::ZERO).unwrap();
    let mut connection = AsyncPgConnection::establish(relay.url()).await.unwrap();
    for call in IN_ONE
        .into_iter()
        .chain([InsertNodeBeside, Remove, RemoveNode])
    {
        let send = async |id| call.judge(call.on_diesel(&mut connection, id).await);
        assert_eq!(warm(&db, &relay, call, &mut ids, send).await, 1, "{call:?}");
    }
}

#[tokio::test]
async fn in_a_transaction_of_diesel_with_any_number_of_keys() {
    let (db, _) = board().await;
    let relay = Relay::to(db.url(), Duration::ZERO).unwrap();
    let mut connection = PgConnection::establish(relay.url()).unwrap();
    connection.begin_test_transaction().unwrap();
    let mut counted = |id: &str, keys: &[&str]| {
        let before = relay.round_trips();
        card("a").move_to(&mut connection, 2).unwrap();
        let new = (cards::id.eq(id), cards::lane.eq(group("A")));
        Card::insert_at(&mut connection, new, 1).unwrap();
        Card::reorder(&mut connection, keys.iter().copied()).unwrap();
        relay.round_trips() - before
    };
    counted("e", &["b", "a"]);
    assert_eq!(counted("f", &["d", "c", "e"]), 3);
}
