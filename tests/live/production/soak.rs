//! Sixteen clients, while statements are cancelled, backends killed, and the server crashes.

use std::process::Command;
use std::time::Duration;

use super::schema::{Numbers, TABLES, populate, server};
use super::workload::{LOST, Workload, reconnect};
use crate::support::*;

const CONNECTIONS: u64 = 16;

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn nothing_that_was_committed_is_lost_or_out_of_order() {
    soak(TABLES, 3000).await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn nor_with_sparse_numbers() {
    let tables = TABLES.replace("_key integer", "_key bigint");
    soak(&tables.replace("position integer", "position bigint"), 1500).await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn nor_with_soft_deletes_versions_and_states() {
    let more = "ALTER TABLE app.folder ADD deleted_at timestamptz, ALTER position DROP NOT NULL;
        ALTER TABLE app.card ADD deleted_at timestamptz, ALTER position DROP NOT NULL, ADD status text NOT NULL DEFAULT 'open'";
    soak(&format!("{TABLES}{more}"), 1500).await;
}

/// `SOAK=100000` makes it a long one.
async fn soak(tables: &str, statements: u64) {
    let statements = std::env::var("SOAK").map_or(statements, |it| it.parse().unwrap());
    let server = server(&[]);
    let db = Db::on(&server, tables).await;
    let numbers = Numbers::of(&db).await;
    numbers.triggers().sync(&*db).await.unwrap();
    populate(&db).await;
    db.run("CREATE UNLOGGED TABLE canary AS SELECT 'alive'")
        .await;

    db.run(&format!(
        "GRANT USAGE ON SCHEMA app TO {APP};
         GRANT SELECT, INSERT, UPDATE, DELETE ON app.project, app.folder, app.card, app.receipt TO {APP}"
    ))
    .await;

    let workload = Workload::new(db.url(), CONNECTIONS, statements)
        .with_numbers(numbers)
        .with_guests();
    let clients = tokio::spawn(workload.clone().run());
    let (mut meddler, mut has_crashed, mut checks) = (db.another_session().await, false, 0);
    for round in (0..).take_while(|_| !clients.is_finished()) {
        tokio::time::sleep(Duration::from_millis(40)).await;
        if workload.progress() > 0.5 && !has_crashed {
            crash(meddler).await;
            (meddler, has_crashed) = (reconnect(db.url()).await, true);
        }
        let signal = if round % 8 == 0 {
            "terminate"
        } else {
            "cancel"
        };
        meddler.run(&format!(
            "SELECT pg_{signal}_backend(pid) FROM (
                 SELECT pid FROM pg_stat_activity
                 WHERE backend_type = 'client backend' AND query ~ '^ *(INSERT|UPDATE|DELETE|WITH|COMMIT)' AND state = 'active'
                 ORDER BY random() LIMIT 1) victim"
        ))
        .await;
        // A later write could mend a list, so it is not enough to look at the end.
        if round % 10 == 0 {
            assert_eq!(numbers.triggers().check(&meddler).await.unwrap(), []);
            checks += 1;
        }
    }

    let ledger = clients.await.unwrap();
    println!("{checks} checks on the way; {:#?}", ledger.events);
    ledger.assert_kept(&meddler).await;
    assert_eq!(meddler.text("TABLE canary").await, "", "there was no crash");
    for event in [
        "commit",
        "rollback",
        "rollback to savepoint",
        "57014",
        LOST,
        "SerializationFailure",
    ] {
        assert!(ledger.times(event) > 0, "no {event}");
    }
}

/// When one of its processes dies, the server ends them all and recovers from its log.
async fn crash(session: Session) {
    let pid = session.text("SELECT pg_backend_pid()").await;
    let kill = Command::new("sh")
        .args(["-c", "kill -KILL $0", &pid])
        .status();
    assert!(kill.unwrap().success());
    let _ = session.close().await;
    tokio::time::sleep(Duration::from_millis(200)).await;
}
