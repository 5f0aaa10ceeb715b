//! `#[positioned(sparse)]` on live PostgreSQL.

/// An entity for the table that [`table`] creates.
macro_rules! sparse_card {
    ($name:ident: $(#[$($attribute:tt)*])*) => {
        entity! {
            #[sea_orm(table_name = "card")]
            $(#[$($attribute)*])*
            $name {
                #[sea_orm(primary_key, auto_increment = false)]
                pub id: String,
                pub list: Option<String>,
                pub position: Option<i64>,
                pub hidden: bool,
                pub title: Option<String>,
            }
        }
    };
}

mod composition;
mod concurrency;
mod helpers;
mod random;
mod statements;

use orm_triggers::prelude::*;

use crate::support::{CARD, Db, START, Sql, sqlstate};

sparse_card!(card: #[positioned(group = "list", sparse, skip_if = "hidden", functions)]);

/// With the constraint that proves at each commit that positions are distinct.
fn table() -> String {
    let table = CARD.replace("position integer", "position bigint");
    format!("{table}; ALTER TABLE card ADD UNIQUE (list, position) DEFERRABLE INITIALLY DEFERRED")
}

/// The lists of [`START`].
async fn board(entity: impl Triggered) -> Db {
    let db = Db::with(&table(), entity).await;
    db.restart().await;
    db
}

/// Leaves 2 to the power of `bits` as the edge of the numbers, so that rows are respaced all the time.
pub async fn shrink(db: &Db, bits: u32) {
    let edge = db
        .text("SELECT oid::regproc FROM pg_proc WHERE proname ~ '_edge$'")
        .await;
    db.run(&format!(
        "CREATE OR REPLACE FUNCTION {edge}() RETURNS bigint IMMUTABLE LANGUAGE sql AS 'SELECT {}::bigint'; DISCARD PLANS",
        1_i64 << bits
    ))
    .await;
}

/// `A: a b | B: x`
async fn order(db: &impl Sql) -> String {
    let query = r#"SELECT coalesce(list, 'NULL') || ': ' || string_agg(id, ' ' ORDER BY position) FROM card
        WHERE position IS NOT NULL GROUP BY list ORDER BY list COLLATE "C""#;
    db.texts(query).await.join(" | ")
}

/// A subquery for the position of a card.
fn at(id: &str) -> String {
    format!("(SELECT position FROM card WHERE id = '{id}')")
}

/// A model that is right about nothing but its key.
fn stale(id: &str) -> card::Model {
    card::Model {
        id: id.to_owned(),
        list: None,
        position: Some(7),
        hidden: false,
        title: None,
    }
}

/// How many rows of a table a statement updates, with its triggers.
pub async fn updates(db: &Db, table: &str, statement: &str) -> u64 {
    let so_far = async || -> u64 {
        let count = db
            .text(&format!(
                "SELECT pg_stat_get_xact_tuples_updated('{table}'::regclass)"
            ))
            .await;
        count.parse().unwrap()
    };
    db.run("BEGIN").await;
    let before = so_far().await;
    db.run(statement).await;
    let after = so_far().await;
    db.run("COMMIT").await;
    after - before
}
