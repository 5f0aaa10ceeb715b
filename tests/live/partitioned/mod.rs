//! `#[partitioned]`, and tables that share their rows without it.

use orm_triggers::State;
use orm_triggers::prelude::*;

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

mod changes;
mod unfit;
mod writes;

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
