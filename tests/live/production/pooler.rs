//! PgBouncer in transaction mode: each transaction may get another session.

use scratch_postgres::Pooler;
use sea_orm::TransactionTrait;

use super::schema::{TABLES, populate, server, triggers};
use super::workload::Workload;
use crate::support::*;

#[tokio::test]
#[ignore = "needs PgBouncer"]
async fn many_clients_share_few_sessions() {
    let server = server(&[]);
    let db = Db::on(&server, TABLES).await;
    let pooler = Pooler::start(db.url(), 3).unwrap();
    let pooled = connect(pooler.url()).await;
    let transaction = pooled.begin().await.unwrap();
    triggers().sync(&transaction).await.unwrap();
    transaction.commit().await.unwrap();
    populate(&db).await;

    let ledger = Workload::new(pooler.url(), 12, 1000).run_in_peace().await;
    ledger.assert_kept(&db).await;
    let sessions = "SELECT count(*) FROM pg_stat_activity WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()";
    assert_eq!(db.text(sessions).await, "3");
}

#[tokio::test]
#[ignore = "needs PgBouncer"]
async fn a_pause_and_a_context_do_not_reach_the_next_client() {
    let server = server(&[]);
    let db = super::schema::populated(&server).await;
    let pooler = Pooler::start(db.url(), 1).unwrap();
    let (first, second) = (connect(pooler.url()).await, connect(pooler.url()).await);

    let transaction = first.begin().await.unwrap();
    orm_triggers::pause(&transaction).await.unwrap();
    orm_triggers::history::set_context(&transaction, 7)
        .await
        .unwrap();
    transaction
        .run("UPDATE app.card SET title = pg_backend_pid() WHERE id = 1")
        .await;
    transaction.commit().await.unwrap();
    second
        .run("UPDATE app.card SET title = pg_backend_pid(), position = 99 WHERE id = 2")
        .await;

    let titles = "SELECT count(DISTINCT title) FROM app.card WHERE id IN (1, 2)";
    assert_eq!(db.text(titles).await, "1", "they did not share a session");
    let contexts =
        "SELECT history_context FROM app.card_history WHERE history_op = 'update' ORDER BY id";
    assert_eq!(db.text(contexts).await, "7 NULL");
    super::schema::assert_healthy(&db).await;
}
