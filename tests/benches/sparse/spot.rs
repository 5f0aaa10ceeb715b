//! The worst case for sparse numbers: every insert goes into the same gap.

use std::time::{Duration, Instant};

use sqlx::{AssertSqlSafe, Connection, PgConnection};

use super::Kind;
use crate::rig::median;

const INSERTS: i64 = 20_000;

pub async fn run() {
    let newest = "CASE $1 WHEN 1 THEN 500 ELSE 1 - $1 END";
    let (card, node) = ("SELECT -$1, 0, position", "SELECT -$1, 0, NULL, left_key");
    let mut report = Vec::new();
    for (kind, name, select, anchor) in [
        (Kind::List, "before the same row", card, "500"),
        (Kind::List, "before the newest", card, newest),
        (Kind::Tree, "before the same node", node, "500"),
        (Kind::Tree, "before the newest", node, newest),
        (
            Kind::Tree,
            "as the newest's child",
            "SELECT -$1, 0, id",
            newest,
        ),
        (
            Kind::Tree,
            "as the same node's last child",
            "SELECT -$1, 0, id",
            "500",
        ),
    ] {
        let rig = kind.rig(1000).await;
        let mut connection = rig.another_connection().await;
        let insert = format!("INSERT INTO ours {select} FROM ours WHERE id = {anchor}")
            .replace("$1", "$1::bigint");
        let (mut times, mut rewritten) = (Vec::new(), Vec::new());
        for round in 1..=INSERTS {
            let (time, rows) = one(&mut connection, &insert, round).await;
            times.push(time);
            rewritten.push(rows);
        }
        kind.assert_sound(&rig).await;
        let average = rewritten.iter().sum::<i64>() as f64 / INSERTS as f64;
        let (most, pause) = (
            rewritten.iter().max().unwrap(),
            *times.iter().max().unwrap(),
        );
        let mean = times.iter().sum::<Duration>() / INSERTS as u32;
        report.push(format!(
            "| {}, {name} | {average:.1} | {most} | {:.2} ms | {mean:.2?} | {pause:.0?} |",
            kind.name(),
            median(times)
        ));
    }
    println!(
        "\n| {INSERTS} inserts | rows rewritten (target 25) | at most | median | mean | worst pause |"
    );
    println!("{}", report.join("\n"));
}

/// How long an insert takes, and how many rows it rewrites.
async fn one(connection: &mut PgConnection, insert: &str, round: i64) -> (Duration, i64) {
    let updated = || sqlx::query_scalar("SELECT pg_stat_get_xact_tuples_updated('ours'::regclass)");
    let mut transaction = connection.begin().await.unwrap();
    let before: i64 = updated().fetch_one(&mut *transaction).await.unwrap();
    let started = Instant::now();
    let query = sqlx::query(AssertSqlSafe(insert)).bind(round);
    assert_eq!(
        query
            .execute(&mut *transaction)
            .await
            .unwrap()
            .rows_affected(),
        1
    );
    let time = started.elapsed();
    let after: i64 = updated().fetch_one(&mut *transaction).await.unwrap();
    transaction.commit().await.unwrap();
    (time, after - before)
}
