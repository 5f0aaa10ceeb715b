//! Real connections that write at the same time.

use std::sync::Arc;

use fastrand::Rng;
use orm_triggers::prelude::*;
use sea_orm::DbErr;
use tokio::task::JoinSet;

use super::{Db, Session, Sql};

const CONNECTIONS: u64 = 8;
const WRITES: u32 = 40;
pub const LEVELS: [&str; 3] = ["read committed", "repeatable read", "serializable"];

/// Has each connection write over and over, and returns the kinds of failure, other than a row
/// that someone else deleted.
pub async fn race<F>(db: &Db, level: &str, write: fn(Arc<Session>, Rng) -> F) -> Vec<TriggerError>
where
    F: Future<Output = Result<(), DbErr>> + Send + 'static,
{
    let mut writers = JoinSet::new();
    for seed in 0..CONNECTIONS {
        let session = Arc::new(db.another_session().await);
        session
            .run(&format!(
                "SET default_transaction_isolation = '{level}'; SET deadlock_timeout = '20ms'"
            ))
            .await;
        writers.spawn(async move {
            let (mut rng, mut failures) = (Rng::with_seed(seed), Vec::new());
            for _ in 0..WRITES {
                if let Err(error) = write(Arc::clone(&session), rng.fork()).await {
                    failures.push(error.trigger_error().unwrap_or_else(|| panic!("{error}")));
                }
            }
            failures
        });
    }
    let mut failures = writers.join_all().await.concat();
    failures.retain(|&kind| kind != TriggerError::RowGone);
    assert!(
        failures.iter().all(|kind| kind.is_retryable()),
        "{failures:?}"
    );
    assert!(
        failures.len() < (CONNECTIONS * u64::from(WRITES)) as usize - 20,
        "hardly a write got through"
    );
    failures
}
