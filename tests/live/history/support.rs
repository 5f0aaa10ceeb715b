//! A table of notes, and ways to look at a history.

use std::time::{Duration, SystemTime};

pub use orm_triggers::history::Operation;
pub use orm_triggers::prelude::*;

pub use crate::support::*;

/// An entity for the table that [`NOTE`] creates.
macro_rules! note {
    ($(#[$($attribute:tt)*])* $name:ident) => {
        entity! {
            #[sea_orm(table_name = "note")]
            $(#[$($attribute)*])*
            $name {
                #[sea_orm(primary_key, auto_increment = false)]
                pub id: i32,
                pub body: String,
                pub views: i32,
                pub secret: String,
            }
        }
    };
}

note!(
    #[history]
    note
);
note!(
    #[history(exclude = "secret", ignore = "views")]
    discreet
);
note!(
    #[history(skippable)]
    skippable
);
note!(
    #[history(table = "note_log")]
    logged
);
note!(unrecorded);

pub const NOTE: &str = "CREATE TABLE note (
    id int PRIMARY KEY, body text NOT NULL, views int NOT NULL DEFAULT 0, secret text NOT NULL DEFAULT 'hush')";

/// Notes 1 and 2 have the bodies `a` and `b`.
pub async fn notes(entity: impl Triggered) -> Db {
    let db = Db::with(NOTE, entity).await;
    db.run("INSERT INTO note VALUES (1, 'a'), (2, 'b')").await;
    db
}

pub trait Past: Sql {
    /// `insert 1 a, update 1 b*`, in the order of events. A star marks a current version.
    async fn entries(&self, table: &str, columns: &str) -> String {
        self.entries_after(0, table, columns).await
    }

    async fn entries_after(&self, id: i64, table: &str, columns: &str) -> String {
        let query = format!(
            "SELECT concat_ws(' ', history_op, {columns}) || CASE WHEN history_to IS NULL THEN '*' ELSE '' END
             FROM {table}_history WHERE history_id > {id} ORDER BY history_id"
        );
        self.texts(&query).await.join(", ")
    }

    /// The entries that a statement adds.
    async fn recorded_in(&self, table: &str, columns: &str, statement: &str) -> String {
        let last = format!("SELECT coalesce(max(history_id), 0) FROM {table}_history");
        let last = self.text(&last).await.parse().unwrap();
        self.run(statement).await;
        self.assert_sound(table).await;
        self.entries_after(last, table, columns).await
    }

    async fn recorded(&self, statement: &str) -> String {
        self.recorded_in("note", "id, body", statement).await
    }

    /// Each entry begins where the one before ended, or later if the row was gone, and the current
    /// versions are those of the rows that exist.
    async fn assert_sound(&self, table: &str) {
        let faults = format!(
            "SELECT to_json(h) FROM (
                 SELECT *, history_op IN ('delete', 'truncate') AS is_removal, lag(history_id) OVER row AS before,
                     lag(history_to) OVER row AS ended, lag(history_op) OVER row IN ('delete', 'truncate') AS was_gone
                 FROM {table}_history WINDOW row AS (PARTITION BY id ORDER BY history_id)) h
             WHERE history_to < history_from OR is_removal AND history_to IS DISTINCT FROM history_from
                OR before IS NOT NULL AND (history_from = ended OR was_gone AND history_from > ended) IS NOT TRUE
             UNION ALL SELECT to_json(id) FROM {table} t
             FULL JOIN (SELECT id, history_id FROM {table}_history WHERE history_to IS NULL) h USING (id)
             WHERE h.history_id IS NULL OR t.id IS NULL"
        );
        assert_eq!(self.texts(&faults).await, [""; 0]);
    }

    /// The server's clock.
    async fn now(&self) -> SystemTime {
        let micros = self.text("SELECT (extract(epoch FROM clock_timestamp()) * 1e6)::bigint");
        SystemTime::UNIX_EPOCH + Duration::from_micros(micros.await.parse().unwrap())
    }
}

impl<C: Sql> Past for C {}
