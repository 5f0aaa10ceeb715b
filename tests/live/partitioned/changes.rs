//! Partitions that come and go.

use orm_triggers_sql::Script;
use sea_orm::TransactionTrait;
use sea_orm_migration::SchemaManager;

use super::*;
use crate::production::dump::copy;
use crate::production::schema::server;

#[tokio::test]
async fn history_catches_up_with_a_new_partition_that_has_lost_its_rows() {
    let db = partitioned().await;
    db.run(
        "CREATE SCHEMA far; CREATE TABLE far.task_1 PARTITION OF task FOR VALUES IN (6);
         INSERT INTO task (list_id, id) VALUES (6, 60)",
    )
    .await;
    db.run("TRUNCATE far.task_1").await;
    db.sync(split::Entity).await.unwrap();
    assert_eq!(split::Entity::check(&*db).await.unwrap(), []);

    db.run("INSERT INTO task (list_id, id) VALUES (6, 61); DROP TABLE far.task_1")
        .await;
    assert!(
        drift(&db, split::Entity)
            .await
            .contains("far.task_1 was detached or dropped")
    );
    db.sync(split::Entity).await.unwrap();
    assert_eq!(split::Entity::check(&*db).await.unwrap(), []);
}

#[tokio::test]
async fn status_reports_a_new_partition_until_it_is_fenced_and_its_rows_are_adopted() {
    let db = partitioned().await;
    assert_eq!(drift(&db, split::Entity).await, "");
    db.run(
        "CREATE SCHEMA far; CREATE TABLE far.task_6 (LIKE task INCLUDING DEFAULTS); INSERT INTO far.task_6 VALUES (6, 60, 8), (6, 61, 4);
         ALTER TABLE task ATTACH PARTITION far.task_6 FOR VALUES IN (6)",
    )
    .await;
    let report = drift(&db, split::Entity).await;
    let (report, fix) = report.split_once("; run: ").unwrap();
    assert_eq!(
        report,
        "partitioned: outdated, partition far.task_6 is new, or open to writes"
    );

    db.run(fix).await;
    assert_eq!(drift(&db, split::Entity).await, "");
    assert!(db.text(ORDER).await.ends_with(" 61@1,60@2"));
    assert_eq!(split::Entity::check(&*db).await.unwrap(), []);
    assert_eq!(
        refusal(&db, "DELETE FROM far.task_6").await,
        Some(TriggerError::PartitionWrite)
    );
}

#[tokio::test]
async fn sync_follows_partitions_that_go_or_are_tampered_with() {
    let db = partitioned().await;
    for (change, report) in [
        (
            "ALTER TABLE task DETACH PARTITION task_1",
            "task_1 was detached or dropped",
        ),
        ("DROP TABLE task_2", "task_2 was detached or dropped"),
        (
            "ALTER TABLE task_3a DISABLE TRIGGER USER; TRUNCATE task_3a",
            "is disabled",
        ),
    ] {
        db.run(change).await;
        let found = drift(&db, split::Entity).await;
        assert!(found.contains(report), "{found}");
        db.sync(split::Entity).await.unwrap();
        assert_eq!(drift(&db, split::Entity).await, "");
        assert_eq!(split::Entity::check(&*db).await.unwrap(), []);
    }
    let left =
        "SELECT tgname FROM pg_trigger WHERE tgrelid = 'task_1'::regclass AND NOT tgisinternal";
    assert_eq!(db.text(left).await, "");

    SchemaManager::new(&*db)
        .drop_triggers(split::Entity)
        .await
        .unwrap();
    assert_eq!(db.our_objects().await, [""; 0]);
}

#[tokio::test]
async fn a_detached_partition_cannot_come_back_changed_unnoticed() {
    let db = partitioned().await;
    db.run("ALTER TABLE task DETACH PARTITION task_1").await;
    let write = "DELETE FROM task_1 WHERE id = 3";
    let error = db.attempt(write).await.unwrap_err();
    assert_eq!(error.trigger_error(), Some(TriggerError::PartitionWrite));

    db.run(&suggested_fix(&error)).await;
    db.run(write).await;
    db.run("ALTER TABLE task ATTACH PARTITION task_1 FOR VALUES IN (1)")
        .await;
    assert!(drift(&db, split::Entity).await.contains("task_1 is new"));
    db.sync(split::Entity).await.unwrap();
    assert!(db.text(ORDER).await.starts_with("6@1,9@2 "));
    assert_eq!(split::Entity::check(&*db).await.unwrap(), []);
}

#[tokio::test]
async fn sync_names_a_partition_of_another_owner() {
    let db = Db::new(&format!(
        "GRANT ALL ON SCHEMA public TO {APP}; SET LOCAL ROLE {APP}; {}",
        tables()
    ))
    .await;
    db.sync(split::Entity).await.unwrap();
    db.run("CREATE TABLE task_6 PARTITION OF task FOR VALUES IN (6)")
        .await;
    let error = db.sync(split::Entity).await.unwrap_err();
    assert_eq!(error.trigger_error(), Some(TriggerError::UnsuitableTable));
    db.run(&suggested_fix(&error)).await;
    db.sync(split::Entity).await.unwrap();
    assert_eq!(drift(&db, split::Entity).await, "");
}

#[tokio::test]
async fn a_plain_table_becomes_partitioned_without_its_triggers() {
    let db = Db::with(&format!("{LISTS}; {TASKS}"), split::Entity).await;
    db.run(FILL).await;
    let before = db.text(ORDER).await;
    let conversion = format!(
        "ALTER TABLE task RENAME TO task_old; {TASKS} PARTITION BY LIST (list_id);
         ALTER TABLE task ATTACH PARTITION task_old DEFAULT"
    );
    for change in [&*conversion, "ALTER TABLE task ALTER position TYPE bigint"] {
        let transaction = db.begin().await.unwrap();
        let manager = SchemaManager::new(&transaction);
        manager
            .without_triggers("task", transaction.attempt(change))
            .await
            .unwrap();
        transaction.commit().await.unwrap();
        assert_eq!(drift(&db, split::Entity).await, "");
        assert_eq!(
            refusal(&db, "DELETE FROM task_old").await,
            Some(TriggerError::PartitionWrite)
        );
    }
    assert_eq!(db.text(ORDER).await, before);
    for write in ["DELETE FROM task WHERE id < 4", "TRUNCATE list CASCADE"] {
        db.run(write).await;
        assert_eq!(split::Entity::check(&*db).await.unwrap(), []);
    }
}

#[tokio::test]
async fn a_dump_restores_the_fences() {
    let server = server(&[]);
    let (original, restored) = (
        Db::on(&server, &tables()).await,
        Db::on(&server, "SELECT").await,
    );
    original.sync(split::Entity).await.unwrap();
    original.run(FILL).await;
    let restore = copy(&server, &original, &restored, &[]);
    assert!(restore.status.success(), "{restore:?}");
    assert_eq!(drift(&restored, split::Entity).await, "");
    assert_eq!(restored.text(ORDER).await, original.text(ORDER).await);
    assert_eq!(
        refusal(&restored, "DELETE FROM task_1").await,
        Some(TriggerError::PartitionWrite)
    );
}

#[tokio::test]
async fn following_a_change_calls_nothing_on_the_sessions_path() {
    let db = partitioned().await;
    db.run(
        "CREATE SCHEMA hostile;
         CREATE FUNCTION hostile.format(text, regproc) RETURNS text RETURN 'CREATE TABLE public.called ()';
         CREATE FUNCTION hostile.format(text, text, text, regrole) RETURNS text
             RETURN 'CREATE TABLE IF NOT EXISTS public.called ()';
         SET search_path = public, hostile; CREATE TABLE task_6 PARTITION OF task FOR VALUES IN (6)",
    )
    .await;
    let transaction = db.begin().await.unwrap();
    transaction
        .run(&Script::default().realigning_statement())
        .await;
    let change = transaction.attempt("ALTER TABLE task ALTER position TYPE bigint");
    let manager = SchemaManager::new(&transaction);
    manager.without_triggers("task", change).await.unwrap();
    let state = "SELECT concat(current_setting('search_path'), to_regclass('called'))";
    assert_eq!(transaction.text(state).await, "public, hostile");
}
