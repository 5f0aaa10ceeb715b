//! Writes to a partitioned table, and to its partitions.

use fastrand::Rng;
use sea_orm::EntityTrait;

use super::*;

#[tokio::test]
async fn random_statements_end_as_on_a_plain_table() {
    let plain = Db::with(&format!("{LISTS}; {TASKS}"), whole::Entity).await;
    let split = Db::with(&tables(), split::Entity).await;
    let (mut rng, has_merge) = (Rng::with_seed(seed(1)), split.has_merge().await);
    let state = "(SELECT t::text FROM task t UNION ALL SELECT l::text FROM list l UNION ALL
        SELECT concat_ws(' ', list_id, id, rank() OVER (PARTITION BY list_id, id ORDER BY history_id), history_op, position, version)
        FROM task_history) ORDER BY 1";
    for fresh in (0..1200).step_by(3) {
        let [list, other, position] = [1..6, 1..6, -1..7].map(|range| rng.i32(range));
        let one = format!("list_id = {list} AND position = {}", rng.i32(1..4));
        let place = if rng.bool() {
            position.to_string()
        } else {
            "NULL::int".to_owned()
        };
        let add =
            format!("INSERT INTO task (list_id, id, position) VALUES ({list}, {fresh}, {place})");
        let statement = match rng.u8(..14) {
            0 | 1 => add,
            2 | 3 => format!("{add}, ({other}, {fresh} + 1, NULL), ({list}, {fresh} + 2, NULL)"),
            4 => format!("UPDATE task SET position = {place} WHERE {one}"),
            5 => format!("UPDATE task SET list_id = {other} WHERE {one}"),
            6 => format!("UPDATE task SET list_id = {other}, position = {place} WHERE {one}"),
            7 => format!(
                "UPDATE task SET list_id = list_id % 5 + 1 WHERE id % 3 = {}",
                list % 3
            ),
            8 => format!(
                "UPDATE task SET list_id = {other}, position = {place} WHERE id % 5 = {list} - 1 AND list_id <> {other}"
            ),
            9 => format!("UPDATE task SET list_id = {other}, author = 'bob' WHERE {one}"),
            10 => format!("WITH moved AS (UPDATE task SET list_id = {other} WHERE {one}) {add}"),
            // It inserts at most one row, since the order of two would depend on its plan.
            11 if has_merge => format!(
                "MERGE INTO task USING (VALUES (1), (2)) v (n) ON list_id = {list} AND position = n
                 WHEN MATCHED THEN UPDATE SET id = id + 10000, position = position + 1
                 WHEN NOT MATCHED AND n = 2 THEN INSERT (list_id, id) VALUES ({list}, {fresh} + n)"
            ),
            12 => format!("DELETE FROM task WHERE id % 4 = {list} - 1"),
            _ => format!("DELETE FROM task WHERE {one}"),
        };
        let outcome = async |db: &Db| {
            let result = db.attempt(&statement).await;
            (
                result.map_err(|error| error.trigger_error()),
                db.texts(state).await,
            )
        };
        assert_eq!(outcome(&split).await, outcome(&plain).await, "{statement}");
    }
    assert_eq!(split::Entity::check(&*split).await.unwrap(), []);
    assert_eq!(split.working_rows("(log|rekeyed)").await, 0);
}

#[tokio::test]
async fn helpers_and_cascades_cross_partitions() {
    let db = partitioned().await;
    let task = split::Entity::find_by_id((1, 6))
        .one(&*db)
        .await
        .unwrap()
        .unwrap();
    let task = task.move_to_group_at(&*db, 2, 1).await.unwrap();
    assert_eq!((task.list_id, task.position, task.version), (2, 1, 2));
    let returned = "UPDATE task SET list_id = 1, position = NULL WHERE id = 2 RETURNING position";
    assert_eq!(db.text(returned).await, "3");
    db.run("DELETE FROM list WHERE id = 3; UPDATE list SET id = 3 WHERE id = 1")
        .await;
    assert_eq!(db.text(ORDER).await, "6@1,1@2,4@3,7@4 3@1,9@2,2@3");
    assert_eq!(db.working_rows("rekeyed").await, 0);
    assert_eq!(split::Entity::check(&*db).await.unwrap(), []);
}

#[tokio::test]
async fn a_write_aimed_at_a_partition_is_refused() {
    let db = partitioned().await;
    for statement in [
        "INSERT INTO task_1 (list_id, id) VALUES (1, 50)",
        "UPDATE task_2 SET position = 9",
        "DELETE FROM task_3",
        "SET LOCAL orm_triggers.paused = on; DELETE FROM task_3a",
        "TRUNCATE task_1",
        "TRUNCATE task; TRUNCATE task_3",
    ] {
        assert_eq!(
            refusal(&db, statement).await,
            Some(TriggerError::PartitionWrite),
            "{statement}"
        );
    }
    let above_read_committed = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; TRUNCATE task";
    assert_eq!(
        refusal(&db, above_read_committed).await,
        Some(TriggerError::Protected)
    );
    db.run("TRUNCATE task").await;
    assert_eq!(
        db.text("SELECT count(*) FROM task_history WHERE history_op = 'truncate'")
            .await,
        "9"
    );
}

#[tokio::test]
async fn so_is_a_merge_that_moves_a_row_to_another_partition() {
    let db = partitioned().await;
    let merge = |list| {
        format!(
            "MERGE INTO task USING (SELECT) v ON id = 2 WHEN MATCHED THEN UPDATE SET list_id = {list}"
        )
    };
    if !db.has_merge().await {
        return assert_eq!(sqlstate(&db.attempt(&merge(1)).await.unwrap_err()), "42601");
    }
    assert_eq!(
        refusal(&db, &merge(1)).await,
        Some(TriggerError::PartitionWrite)
    );
    db.run(&merge(4)).await;
    assert_eq!(db.text(ORDER).await, "3@1,6@2,9@3 1@1,4@2,7@3 5@1,8@2 2@1");
}

#[tokio::test]
async fn and_a_move_that_a_trigger_cancels_halfway() {
    for half in ["DELETE", "INSERT"] {
        let db = partitioned().await;
        db.run(&format!(
            "CREATE FUNCTION cancel() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
             CREATE TRIGGER cancel BEFORE {half} ON task FOR EACH ROW EXECUTE FUNCTION cancel()"
        ))
        .await;
        assert_eq!(
            refusal(&db, "UPDATE task SET list_id = 2 WHERE id = 3").await,
            Some(TriggerError::PartitionWrite)
        );
    }
}

#[tokio::test]
async fn a_truncate_may_reach_the_partitions_before_their_table() {
    let db = partitioned().await;
    db.run("TRUNCATE task_3a, task_1, task").await;
    assert_eq!(db.text(ORDER).await, "");
    assert_eq!(db.working_rows("passes").await, 0);
    assert_eq!(split::Entity::check(&*db).await.unwrap(), []);
}

#[tokio::test]
async fn a_list_without_a_lock_row_locks_nothing_in_other_partitions() {
    let db = partitioned().await;
    let locks = db
        .text("SELECT oid::regclass FROM pg_class WHERE relname ~ '^_ot.*_locks$'")
        .await;
    db.run(&format!("TRUNCATE {locks}")).await;
    let other = db.another_session().await;
    other
        .run("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT FROM task")
        .await;
    db.run("UPDATE task SET version = 7 WHERE list_id = 2")
        .await;
    other
        .run("INSERT INTO task (list_id, id) VALUES (1, 50); COMMIT")
        .await;
    assert!(db.text(ORDER).await.starts_with("3@1,6@2,9@3,50@4 "));
}
