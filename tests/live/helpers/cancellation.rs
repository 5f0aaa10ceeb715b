//! A helper that is dropped, as a web server does when its client goes away.

use std::future::poll_fn;
use std::pin::pin;
use std::task::Poll;
use std::time::Duration;

use diesel_async::{AsyncConnection, AsyncPgConnection, SimpleAsyncConnection};
use scratch_postgres::Relay;
use sea_orm::{Iterable, TransactionTrait};

use super::calls::{Call, Release, fresh_ids, installed};
use crate::production::schema::triggers;
use crate::support::*;

/// Its result, unless it was dropped after that many polls.
async fn within<T>(polls: u32, future: impl Future<Output = T>) -> Option<T> {
    let (mut future, mut left) = (pin!(future), polls);
    poll_fn(|context| match future.as_mut().poll(context) {
        Poll::Ready(result) => Poll::Ready(Some(result)),
        Poll::Pending if left == 1 => Poll::Ready(None),
        Poll::Pending => {
            left -= 1;
            Poll::Pending
        }
    })
    .await
}

fn receipt(id: i32) -> String {
    format!("INSERT INTO app.receipt VALUES ({id})")
}

/// Drops each helper after one poll, two, and so on, until it finishes.
///
/// `attempt` writes the receipt `id` before the helper and `-id` after it, and tells whether the helper
/// finished.
async fn assert_nothing_is_lost<C>(
    release: Release,
    connect: impl AsyncFn(&str) -> C,
    attempt: impl AsyncFn(&mut C, Call, i32, u32) -> bool,
) {
    let db = installed(release).await;
    // With a slow link, no answer is there before it is awaited.
    let relay = Relay::to(db.url(), Duration::from_micros(200)).unwrap();
    let (mut connection, mut ids) = (connect(relay.url()).await, fresh_ids());
    for call in Call::iter() {
        // A helper awaits other things once its statements are prepared.
        for _ in ["cold", "warm"] {
            let mut polls = 1;
            for (round, id) in (1..).zip(&mut ids) {
                call.prepare(&db, id).await;
                let has_finished = attempt(&mut connection, call, id, polls).await;
                let state = format!(
                    "SELECT format('%s receipts, %s open', (SELECT count(*) FROM app.receipt WHERE abs(id) = {id}), count(*))
                     FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()
                       AND backend_type = 'client backend' AND (state ~ 'in transaction' OR backend_xid IS NOT NULL)"
                );
                assert_eq!(
                    db.text(&state).await,
                    "2 receipts, 0 open",
                    "{call:?} after {polls} polls"
                );
                match (has_finished, polls) {
                    (false, _) => polls += 1,
                    // On a busy machine, this thread may be paused for longer than the link takes.
                    (true, 1) => assert!(round < 20, "{call:?} was never dropped"),
                    (true, _) => break,
                }
            }
        }
    }
    assert_eq!(triggers().check(&*db).await.unwrap(), []);
}

async fn on_a_pool(release: Release) {
    assert_nothing_is_lost(
        release,
        async |url| connect(url).await,
        async |db, call, id, polls| {
            db.run(&receipt(id)).await;
            let result = within(polls, call.on_sea_orm(db, id)).await;
            db.run(&receipt(-id)).await;
            result.map(|it| call.judge(it)).is_some()
        },
    )
    .await;
}

async fn in_a_transaction(release: Release) {
    assert_nothing_is_lost(
        release,
        async |url| connect(url).await,
        async |db, call, id, polls| {
            // Its error has to be raised for real, like that of SeaORM's own write: see `reported.rs`.
            let polls = match call {
                Call::RestoreAnOrphan if polls > 1 => u32::MAX,
                _ => polls,
            };
            let transaction = db.begin().await.unwrap();
            transaction.run(&receipt(id)).await;
            let result = within(polls, call.on_sea_orm(&transaction, id)).await;
            transaction.run(&receipt(-id)).await;
            transaction.commit().await.unwrap();
            result.map(|it| call.judge(it)).is_some()
        },
    )
    .await;
}

async fn establish(url: &str) -> AsyncPgConnection {
    AsyncPgConnection::establish(url).await.unwrap()
}

async fn between_receipts(db: &mut AsyncPgConnection, call: Call, id: i32, polls: u32) -> bool {
    db.batch_execute(&receipt(id)).await.unwrap();
    let result = within(polls, call.on_diesel(db, id)).await;
    db.batch_execute(&receipt(-id)).await.unwrap();
    result.map(|it| call.judge(it)).is_some()
}

async fn in_a_diesel_transaction(release: Release) {
    assert_nothing_is_lost(release, establish, async |db, call, id, polls| {
        let work = async move |db: &mut _| {
            diesel::QueryResult::Ok(between_receipts(db, call, id, polls).await)
        };
        db.transaction(work).await.unwrap()
    })
    .await;
}

#[tokio::test]
async fn on_a_pool_of_sea_orm() {
    on_a_pool(Release::This).await;
}

#[tokio::test]
async fn in_a_transaction_of_sea_orm() {
    in_a_transaction(Release::This).await;
}

#[tokio::test]
async fn on_a_connection_of_diesel_async() {
    assert_nothing_is_lost(Release::This, establish, between_receipts).await;
}

#[tokio::test]
async fn in_a_transaction_of_diesel_async() {
    in_a_diesel_transaction(Release::This).await;
}

#[tokio::test]
async fn with_sea_orm_on_the_first_releases_triggers() {
    on_a_pool(Release::First).await;
    in_a_transaction(Release::First).await;
}

#[tokio::test]
async fn with_diesel_async_on_the_first_releases_triggers() {
    assert_nothing_is_lost(Release::First, establish, between_receipts).await;
    in_a_diesel_transaction(Release::First).await;
}
