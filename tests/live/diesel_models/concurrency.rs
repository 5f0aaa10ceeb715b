//! Blocking and async connections that write at the same time.

use diesel_async::RunQueryDsl;
use fastrand::Rng;
use orm_triggers::diesel::{Place, check, retry, retry_async};

use super::nested_set::{Node, node, tree};
use super::positioned::{Card, board, card, group};
use super::*;

const WRITES: u32 = 40;
const IDS: [&str; 6] = ["a", "b", "c", "d", "x", "y"];

/// Runs the same writes on four threads with a `PgConnection` and four tasks of diesel-async.
macro_rules! race {
    ($db:ident, $level:expr, |$connection:ident, $rng:ident| $write:expr, $allowed:expr) => {{
        let set = format!("SET default_transaction_isolation = '{}'", $level);
        let judge = |result: diesel::QueryResult<_>| {
            if let Err(error) = result {
                let allowed: &[TriggerError] = $allowed;
                assert!(
                    error
                        .trigger_error()
                        .is_some_and(|it| allowed.contains(&it)),
                    "{error}"
                );
            }
        };
        let mut writers = tokio::task::JoinSet::new();
        for seed in 0..4 {
            let (mut blocking, mut other) = (
                PgConnection::establish($db.url()).unwrap(),
                connect_async(&$db).await,
            );
            diesel::connection::SimpleConnection::batch_execute(&mut blocking, &set).unwrap();
            diesel_async::SimpleAsyncConnection::batch_execute(&mut other, &set)
                .await
                .unwrap();
            writers.spawn_blocking(move || {
                let ($connection, $rng) = (&mut blocking, &mut Rng::with_seed(seed));
                (0..WRITES).for_each(|_| judge($write));
            });
            writers.spawn(async move {
                let ($connection, $rng) = (&mut other, &mut Rng::with_seed(seed + 4));
                for _ in 0..WRITES {
                    judge($write.await);
                }
            });
        }
        writers.join_all().await;
    }};
}

#[tokio::test]
async fn list_helpers_queue_instead_of_deadlocking() {
    let (db, _) = board().await;
    let any = |rng: &mut Rng| card(rng.choice(IDS).unwrap());
    race!(
        db,
        "read committed",
        |connection, rng| match rng.u8(..4) {
            0 => any(rng).move_to(connection, rng.i32(0..5)),
            1 => any(rng).swap_with(connection, &any(rng)),
            2 => any(rng).move_to_group(connection, group(["A", "B"][rng.usize(..2)])),
            _ => Card::insert_at(
                connection,
                Card {
                    group: group("A"),
                    ..card(&rng.u64(..).to_string())
                },
                1
            ),
        },
        &[]
    );
    let mut connection = connect_async(&db).await;
    assert_eq!(
        check(&mut connection, &TriggerSet::new().model::<Card>()).await,
        Ok(Vec::new())
    );
    assert!(
        Card::list(group("A"))
            .load(&mut connection)
            .await
            .unwrap()
            .len()
            > 40
    );
}

#[tokio::test]
async fn tree_helpers_fail_only_with_typed_errors_under_an_old_snapshot() {
    let (db, mut connection) = tree().await;
    race!(
        db,
        "repeatable read",
        |connection, rng| node(rng.i32(1..=6))
            .move_to(connection, Place::first_child_of(&node(rng.i32(1..=6)))),
        &[TriggerError::Cycle, TriggerError::SerializationFailure]
    );
    assert_eq!(
        check(&mut connection, &TriggerSet::new().model::<Node>()),
        Ok(Vec::new())
    );
}

#[tokio::test]
async fn a_deadlock_is_recognised_and_retried() {
    let (db, mut blocking) = board().await;
    let fails_twice = |attempt: &mut u8| {
        *attempt += 1;
        diesel::sql_query(format!(
            "DO $$ BEGIN IF {attempt} < 3 THEN RAISE deadlock_detected; END IF; END $$"
        ))
    };
    let mut attempt = 0;
    let mut run = || diesel::RunQueryDsl::execute(fails_twice(&mut attempt), &mut blocking);
    assert_eq!(kind(retry(0, &mut run)), TriggerError::Deadlock);
    assert_eq!(retry(5, run), Ok(0));

    let (mut connection, mut attempt) = (connect_async(&db).await, 0);
    let result = retry_async(2, async || {
        fails_twice(&mut attempt).execute(&mut connection).await
    });
    assert_eq!(result.await, Ok(0));
}
