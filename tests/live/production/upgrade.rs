//! From the triggers of format 1 to today's, under the soak's writers.

use std::time::{Duration, Instant};

use sea_orm_migration::MigratorTraitSelf;

use super::schema::{TABLES, populate, server, triggers};
use super::workload::Workload;
use crate::migration::project::Project;
use crate::support::*;

/// Whether each unit's marker is of the new kind, as one transaction sees them.
const VERSIONS: &str = "SELECT DISTINCT description ~ '\"declaration\"' FROM pg_description
                        WHERE classoid = 'pg_proc'::regclass AND description ~ '\"digest\"'";

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn writers_and_readers_go_on_and_nothing_is_lost() {
    let server = server(&[]);
    let (db, mut project) = (
        Db::on(&server, "SELECT").await,
        Project::from_fixture(TABLES, "format_1/soak"),
    );
    project.migrator().up(&*db, None).await.unwrap();
    populate(&db).await;
    project.generate(&triggers()).unwrap().unwrap();

    let reader = db.another_session().await;
    reader.run("BEGIN; SET LOCAL lock_timeout = '1ms'").await;
    let workload = Workload::endless(db.url(), 16);
    let clients = tokio::spawn(workload.clone().run_in_peace());
    workload.until_it_has_sent(300).await;

    let (session, migrator) = (db.another_session().await, project.migrator());
    let upgrade = tokio::spawn(async move { migrator.up(&session, None).await });
    let started = Instant::now();
    while !upgrade.is_finished() {
        reader.run("SELECT FROM app.card, app.card_history, app.folder, app.folder_history, app.project LIMIT 1").await;
        assert_eq!(reader.texts(VERSIONS).await.len(), 1);
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
    upgrade.await.unwrap().unwrap();
    println!("the upgrade took {:.1?}", started.elapsed());
    assert_eq!(reader.text(VERSIONS).await, "true");

    workload.until_it_has_sent(300).await;
    workload.stop();
    clients.await.unwrap().assert_kept(&db).await;
}
