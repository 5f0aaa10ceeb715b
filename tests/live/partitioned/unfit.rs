//! Tables and attributes that cannot be kept right.

use super::*;

task!(
    #[partitioned]
    #[positioned]
    across
);
task!(
    #[partitioned]
    #[auto_fill(column = "version", value = "7", watch = "author", force)]
    forced
);

task!(
    #[positioned(group = "list_id")]
    ordered
);
task!(
    #[history]
    recorded
);
task!(
    #[protect(on = "delete")]
    guarded
);

#[tokio::test]
async fn what_cannot_be_kept_right_is_refused() {
    let db = Db::new(&tables()).await;
    for (result, reason) in [
        (
            db.sync(whole::Entity).await,
            "add #[partitioned] to its entity",
        ),
        (
            db.sync(across::Entity).await,
            "is partitioned by list_id, so dropping a partition would leave gaps",
        ),
        (
            db.sync(forced::Entity).await,
            "would be set although it disregards list_id",
        ),
    ] {
        let error = result.unwrap_err();
        assert_eq!(error.trigger_error(), Some(TriggerError::UnsuitableTable));
        assert!(error.to_string().contains(reason), "{error}");
    }
    db.run("ALTER TABLE task RENAME TO all_tasks; ALTER TABLE task_1 RENAME TO task")
        .await;
    let error = db.sync(split::Entity).await.unwrap_err();
    assert!(error.to_string().contains("or a partition"), "{error}");
    assert_eq!(db.our_objects().await, [""; 0]);
}

#[tokio::test]
async fn a_table_that_comes_to_share_its_rows_is_refused_or_reported() {
    const ATTACH: &str = "CREATE TABLE all_tasks (LIKE task) PARTITION BY LIST (list_id);
                          ALTER TABLE all_tasks ATTACH PARTITION task DEFAULT";
    let db = Db::with(&format!("{LISTS}; {TASKS}"), ordered::Entity).await;
    assert_eq!(sqlstate(&db.attempt(ATTACH).await.unwrap_err()), "0A000");
    db.sync(recorded::Entity).await.unwrap();
    assert_eq!(sqlstate(&db.attempt(ATTACH).await.unwrap_err()), "0A000");

    let broken =
        "broken, task has become a partition or uses inheritance, so writes can skip its triggers";
    db.run("CREATE TABLE child () INHERITS (task)").await;
    assert_eq!(
        drift(&db, recorded::Entity).await,
        format!("history: {broken}")
    );
    db.run("DROP TABLE child").await;
    db.sync(guarded::Entity).await.unwrap();
    db.run(ATTACH).await;
    assert_eq!(
        drift(&db, guarded::Entity).await,
        format!("protect(delete): {broken}")
    );
}
