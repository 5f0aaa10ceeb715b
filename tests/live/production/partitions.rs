//! `#[partitioned]`, and tables that share their rows without it.

use fastrand::Rng;
use orm_triggers::State;
use orm_triggers::prelude::*;
use sea_orm::{EntityTrait, TransactionTrait};
use sea_orm_migration::SchemaManager;

use crate::support::*;

entity! {
    #[sea_orm(table_name = "list")]
    list {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
        pub edits: i32,
    }
}

macro_rules! task {
    ($(#[$($attribute:tt)*])* $name:ident) => {
        entity! {
            #[sea_orm(table_name = "task")]
            $(#[$($attribute)*])*
            $name {
                #[sea_orm(primary_key, auto_increment = false)]
                pub list_id: i32,
                #[sea_orm(primary_key, auto_increment = false)]
                pub id: i32,
                pub position: i32,
                pub author: String,
                pub version: i32,
            }
        }
    };
}

macro_rules! with_everything {
    ($(#[$($attribute:tt)*])* $name:ident) => {
        task! {
            $(#[$($attribute)*])*
            #[positioned(group = "list_id")]
            #[auto_fill(column = "version", value = "old.version + 1")]
            #[cascade_touch(parent = "super::list::Entity", foreign_key = "list_id", column = "edits", value = "old.edits + 1")]
            #[history]
            #[read_only(columns = "author")]
            #[protect(on = "delete", when = "old.id = 13")]
            $name
        }
    };
}

with_everything!(whole);
with_everything!(
    #[partitioned]
    split
);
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

const LISTS: &str = "CREATE TABLE list AS SELECT id, 0 AS edits FROM generate_series(1, 9) id; ALTER TABLE list ADD PRIMARY KEY (id)";
const TASKS: &str = "CREATE TABLE task (list_id int REFERENCES list ON DELETE CASCADE ON UPDATE CASCADE, id int, position int NOT NULL,
    author text NOT NULL DEFAULT 'ann', version int NOT NULL DEFAULT 1, PRIMARY KEY (list_id, id))";
/// One has its columns in another order, and one is partitioned again.
const PARTITIONS: &str = "PARTITION BY LIST (list_id);
    CREATE TABLE task_1 PARTITION OF task FOR VALUES IN (1);
    CREATE TABLE task_2 (version int NOT NULL, author text NOT NULL, position int NOT NULL, id int NOT NULL, list_id int NOT NULL);
    ALTER TABLE task ATTACH PARTITION task_2 FOR VALUES IN (2);
    CREATE TABLE task_3 PARTITION OF task FOR VALUES IN (3, 4, 5) PARTITION BY LIST (list_id);
    CREATE TABLE task_3a PARTITION OF task_3 FOR VALUES IN (3, 4);
    CREATE TABLE task_3b PARTITION OF task_3 DEFAULT";
const FILL: &str =
    "INSERT INTO task (list_id, id) SELECT n % 3 + 1, n FROM generate_series(1, 9) n";
const ORDER: &str = "SELECT string_agg(concat(id, '@', position), ',' ORDER BY position) FROM task GROUP BY list_id ORDER BY list_id";

fn tables() -> String {
    format!("{LISTS}; {TASKS} {PARTITIONS}")
}

async fn partitioned() -> Db {
    let db = Db::with(&tables(), split::Entity).await;
    db.run(FILL).await;
    db
}

/// `attribute: state, detail` for all that is not current.
async fn drift(db: &Db, entity: impl Triggered) -> String {
    let status = TriggerSet::new()
        .entity(entity)
        .status(&**db)
        .await
        .unwrap();
    let drift = status.iter().filter(|it| it.state != State::Current);
    drift
        .map(|it| format!("{}: {}, {}", it.attribute, it.state, it.detail))
        .collect()
}

async fn refusal(db: &Db, statement: &str) -> Option<TriggerError> {
    db.attempt(statement).await.unwrap_err().trigger_error()
}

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
            11 if has_merge => format!(
                "MERGE INTO task USING (VALUES (1), (2)) v (n) ON list_id = {list} AND position = n
                 WHEN MATCHED THEN UPDATE SET id = id + 10000, position = position + 1
                 WHEN NOT MATCHED THEN INSERT (list_id, id) VALUES ({list}, {fresh} + n)"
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
async fn a_truncate_may_reach_the_partitions_before_their_table() {
    let db = partitioned().await;
    db.run("TRUNCATE task_3a, task_1, task").await;
    assert_eq!(db.text(ORDER).await, "");
    assert_eq!(db.working_rows("passes").await, 0);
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
    let server = super::schema::server(&[]);
    let (original, restored) = (
        Db::on(&server, &tables()).await,
        Db::on(&server, "SELECT").await,
    );
    original.sync(split::Entity).await.unwrap();
    original.run(FILL).await;
    let restore = super::dump::copy(&server, &original, &restored, &[]);
    assert!(restore.status.success(), "{restore:?}");
    assert_eq!(drift(&restored, split::Entity).await, "");
    assert_eq!(restored.text(ORDER).await, original.text(ORDER).await);
    assert_eq!(
        refusal(&restored, "DELETE FROM task_1").await,
        Some(TriggerError::PartitionWrite)
    );
}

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
