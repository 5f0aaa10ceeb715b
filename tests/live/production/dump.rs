//! `pg_dump`, and `psql` to restore.

use std::fs;
use std::process::Output;

use scratch_postgres::Server;
use tempfile::NamedTempFile;

use super::schema::{assert_healthy, contents, empty, populated, server};
use super::workload::Workload;
use crate::support::*;

/// A database that has been in use.
async fn original(server: &Server) -> Db {
    let db = populated(server).await;
    Workload::new(db.url(), 2, 200).run_in_peace().await;
    db
}

pub fn copy(server: &Server, from: &Db, to: &Db, flags: &[&str]) -> Output {
    let dump = server
        .client("pg_dump")
        .unwrap()
        .args(flags)
        .arg(from.url())
        .output()
        .unwrap();
    assert!(dump.status.success(), "{dump:?}");
    // A newer pg_dump names this setting, which came with 17, also for an older server.
    let script = String::from_utf8(dump.stdout)
        .unwrap()
        .replace("SET transaction_timeout = 0;", "");
    let file = NamedTempFile::new().unwrap();
    fs::write(&file, script).unwrap();
    let mut psql = server.client("psql").unwrap();
    psql.args([
        "-X",
        "-q",
        "-1",
        "-v",
        "ON_ERROR_STOP=1",
        "-d",
        to.url(),
        "-f",
    ]);
    psql.arg(file.path()).output().unwrap()
}

async fn assert_restored(restore: Output, original: &Db, restored: &Db) {
    assert!(restore.status.success(), "{restore:?}");
    assert_eq!(contents(restored).await, contents(original).await);
    assert_healthy(restored).await;
    Workload::new(restored.url(), 2, 100).run_in_peace().await;
    assert_healthy(restored).await;
}

#[tokio::test]
async fn a_whole_dump_comes_back_the_same_and_goes_on_working() {
    let server = server(&[]);
    let original = original(&server).await;
    for flags in [&[][..], &["--no-owner", "--no-unlogged-table-data"]] {
        let restored = Db::on(&server, "SELECT").await;
        assert_restored(
            copy(&server, &original, &restored, flags),
            &original,
            &restored,
        )
        .await;
    }
}

#[tokio::test]
async fn so_does_the_data_alone_with_the_triggers_disabled() {
    let server = server(&[]);
    let (original, restored) = (original(&server).await, empty(&server).await);

    let fired = copy(&server, &original, &restored, &["--data-only"]);
    assert!(
        String::from_utf8_lossy(&fired.stderr).contains("duplicate key"),
        "{fired:?}"
    );
    assert_eq!(contents(&restored).await, [""; 0]);

    let restore = copy(
        &server,
        &original,
        &restored,
        &["--data-only", "--disable-triggers"],
    );
    assert_restored(restore, &original, &restored).await;
}

#[tokio::test]
async fn a_restored_lock_row_is_not_taken_for_a_held_one() {
    let server = server(&["autovacuum=off"]);
    let db = Db::on(&server, CARD).await;
    db.sync(card::Entity).await.unwrap();
    db.restart().await;
    let locks = db
        .text("SELECT relname FROM pg_class WHERE relname ~ '^_ot.*_locks$'")
        .await;
    let next = "(pg_current_xact_id()::text::bigint + 1)::text::xid8";
    db.run(&format!("UPDATE {locks} SET holder = {next}")).await;

    let stale = db.another_session().await;
    stale
        .run("BEGIN ISOLATION LEVEL REPEATABLE READ; TABLE card")
        .await;
    db.run("INSERT INTO card VALUES ('e', 'A')").await;
    let error = stale.attempt("INSERT INTO card VALUES ('f', 'A')").await;
    assert_eq!(sqlstate(&error.unwrap_err()), "40001");
}
