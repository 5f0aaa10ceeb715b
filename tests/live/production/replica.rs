//! Logical replication, to a database that has the same triggers.

use std::time::Duration;

use super::schema::{RECORDED, assert_healthy, contents, empty, populated, server};
use super::workload::Workload;
use crate::support::*;

#[tokio::test]
async fn a_replica_gets_the_rows_as_they_are_and_can_take_over() {
    let server = server(&["wal_level=logical", "wal_retrieve_retry_interval=50ms"]);
    let (primary, replica) = (populated(&server).await, empty(&server).await);
    primary
        .run("CREATE PUBLICATION everything FOR ALL TABLES")
        .await;
    // On one server, a subscription cannot create its own slot.
    primary
        .run("SELECT pg_create_logical_replication_slot('replica', 'pgoutput')")
        .await;
    let source = primary.url();
    replica.run(&format!(
        "CREATE SUBSCRIPTION replica CONNECTION '{source}' PUBLICATION everything WITH (create_slot = false)"
    ))
    .await;
    until(
        &replica,
        "SELECT every(srsubstate = 'r') FROM pg_subscription_rel",
    )
    .await;

    let ledger = Workload::new(source, 4, 400).run_in_peace().await;
    ledger.assert_kept(&primary).await;
    primary.run("INSERT INTO app.receipt VALUES (0)").await;
    until(
        &replica,
        "SELECT count(*) = 1 FROM app.receipt WHERE id = 0",
    )
    .await;
    assert_eq!(contents(&replica).await, contents(&primary).await);
    assert_eq!(replica.working_rows("locks").await, 0);

    replica.run("DROP SUBSCRIPTION replica").await;
    for table in RECORDED {
        let sequence = format!("pg_get_serial_sequence('{table}_history', 'history_id')");
        replica
            .run(&format!(
                "SELECT setval({sequence}, max(history_id)) FROM {table}_history"
            ))
            .await;
    }
    Workload::new(replica.url(), 4, 100).run_in_peace().await;
    assert_healthy(&replica).await;
}

async fn until(db: &Session, condition: &str) {
    for _ in 0..1200 {
        if db.text(condition).await == "true" {
            return;
        }
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
    panic!("never true: {condition}");
}
