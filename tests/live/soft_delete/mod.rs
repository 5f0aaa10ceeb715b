//! `#[soft_delete]`. Boards hold lists of lanes, and lanes hold lists of notes.

use orm_triggers::prelude::*;

use crate::support::*;

entity! {
    #[sea_orm(table_name = "board")]
    #[soft_delete(column = "removed")]
    board {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
        pub removed: Option<DateTime>,
    }
}

entity! {
    #[derive(Default)]
    #[sea_orm(table_name = "lane")]
    #[positioned(group = "board_id")]
    #[soft_delete(follows = "super::board::Entity")]
    lane {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: String,
        pub board_id: i32,
        pub position: Option<i32>,
        pub deleted_at: Option<DateTimeUtc>,
    }
    relations {
        #[sea_orm(belongs_to = "super::board::Entity", from = "Column::BoardId", to = "super::board::Column::Id")]
        Board,
    }
}

/// An entity for the table `note`.
macro_rules! note_entity {
    ($(#[$($attribute:tt)*])* $name:ident: $position:ident) => {
        entity! {
            #[derive(Default)]
            #[sea_orm(table_name = "note")]
            $(#[$($attribute)*])*
            $name {
                #[sea_orm(primary_key, auto_increment = false)]
                pub id: String,
                pub lane_id: String,
                pub position: Option<$position>,
                pub title: Option<String>,
                pub deleted_at: Option<DateTimeUtc>,
            }
        }
    };
}

mod composition;
mod concurrency;
mod follows;
mod helpers;
mod install;
mod random;
mod statements;
mod trees;

note_entity!(
    #[positioned(group = "lane_id")]
    #[soft_delete(follows = "super::lane::Entity", foreign_key = "lane_id")]
    note: i32
);

const TABLES: &str = "
    CREATE TABLE board (id int PRIMARY KEY, removed timestamp);
    CREATE TABLE lane (id text PRIMARY KEY, board_id int NOT NULL DEFAULT 1 REFERENCES board ON DELETE CASCADE,
                       position int, deleted_at timestamptz, updated_at timestamptz);
    CREATE TABLE note (id text PRIMARY KEY, lane_id text NOT NULL REFERENCES lane ON DELETE CASCADE ON UPDATE CASCADE,
                       position int, title text, deleted_at timestamptz)";

const ROWS: &str = "
    INSERT INTO board VALUES (1), (2);
    INSERT INTO lane (id) VALUES ('A'), ('B');
    INSERT INTO note (id, lane_id) VALUES ('a', 'A'), ('b', 'A'), ('c', 'A'), ('d', 'A'), ('x', 'B'), ('y', 'B')";

fn triggers_with(note: impl Triggered) -> TriggerSet {
    (TriggerSet::new().entity(board::Entity).entity(lane::Entity)).entity(note)
}

fn triggers() -> TriggerSet {
    triggers_with(note::Entity)
}

/// With the lists of [`START`].
async fn installed(tables: &str, triggers: TriggerSet) -> Db {
    let db = Db::new(tables).await;
    triggers.sync(&*db).await.unwrap();
    db.run(ROWS).await;
    db
}

async fn boards() -> Db {
    installed(TABLES, triggers()).await
}

/// The notes that are kept, as in `A: a b | B: x`.
async fn kept(db: &impl Sql) -> String {
    let query = "SELECT lane_id || ': ' || string_agg(id, ' ' ORDER BY position, id) FROM note
                 WHERE deleted_at IS NULL GROUP BY lane_id ORDER BY lane_id";
    db.texts(query).await.join(" | ")
}

async fn marked(db: &impl Sql, table: &str) -> String {
    let query = format!("SELECT id FROM {table} WHERE deleted_at IS NOT NULL ORDER BY id");
    db.text(&query).await
}

/// A block of SQL in the manual, which has cards in lists.
pub async fn run_example(sql: &str) {
    let (db, sql) = (
        boards().await,
        sql.replace("card", "note").replace("list", "lane"),
    );
    db.run("DELETE FROM note WHERE id = 'd'; UPDATE note SET deleted_at = 'epoch', title = 'milk' WHERE id = 'd'").await;
    if sql.contains("purge") {
        db.run(&sql).await;
        assert_eq!(db.text("SELECT count(*) FROM note").await, "5");
    } else if sql.contains("UNIQUE") {
        db.run(&format!(
            "ALTER TABLE note ALTER id SET DEFAULT 'e', ALTER lane_id SET DEFAULT 'A'; {sql}"
        ))
        .await;
        assert_eq!(
            db.text("SELECT id FROM note WHERE title = 'milk' ORDER BY id")
                .await,
            "d e"
        );
    } else {
        let mut failures = Vec::new();
        for line in sql.lines() {
            failures.push(
                db.attempt(line)
                    .await
                    .err()
                    .and_then(|it| it.trigger_error()),
            );
        }
        assert_eq!(
            failures,
            [None, None, Some(TriggerError::DeletedParent), None]
        );
        assert_eq!(kept(&*db).await, "A: a c | B: x y");
    }
}
