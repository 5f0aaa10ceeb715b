//! `#[history]`, in the parts `rows`, `bulk` and `growth`.

use orm_triggers::TriggerSet;

use crate::Parts;
use crate::rig::{Rig, Samples, Write, print_header, write};

entity! {
    #[sea_orm(table_name = "ours")]
    #[history]
    card {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub list_id: i64,
        pub title: String,
        pub views: i32,
    }
}

const TABLE: &str = "CREATE TABLE TABLE_ (
    id bigint PRIMARY KEY, list_id bigint NOT NULL, title text NOT NULL, views integer NOT NULL DEFAULT 0)";
const ENTRY: &str = "(history_op, history_from, history_to, id, list_id, title, views)";

const ROWS: i64 = 100_000;
const BULK_ROUNDS: usize = 5;

pub async fn run(parts: Parts<'_>) {
    let triggers = TriggerSet::new().entity(card::Entity);
    let mut rig = Rig::new("history", TABLE, include_str!("history.sql"), triggers).await;
    print_header();
    if parts.has("bulk") {
        bulk(&mut rig, "").await;
        single_rows(&mut rig, ", after bulk statements").await;
    }
    if parts.has("rows") || parts.has("bulk") {
        // So that the plans are made for one row.
        rig.reconnect().await;
        single_rows(&mut rig, "").await;
    }
    if parts.has("bulk") {
        bulk(&mut rig, ", after single rows").await;
    }
    if parts.has("growth") {
        growth(&mut rig).await;
    }
}

async fn fill(rig: &mut Rig, rows: i64) {
    rig.refill(&format!(
        "TRUNCATE TABLE__history; ALTER TABLE TABLE_ SET (autovacuum_enabled = off);
         ALTER TABLE TABLE__history SET (autovacuum_enabled = off);
         INSERT INTO TABLE_ SELECT n, n % 1000, 'a card' FROM generate_series(1, {rows}) n;
         INSERT INTO TABLE__history {ENTRY} SELECT 'insert', now(), NULL, * FROM TABLE_"
    ))
    .await;
}

fn inserting(plain: &str) -> Write {
    let by_hand = format!(
        "WITH written AS ({plain} RETURNING *)
         INSERT INTO floor_history {ENTRY} SELECT 'insert', now(), NULL, * FROM written"
    );
    write(&by_hand, plain)
}

/// The floor knows that every row it names changes.
fn changing(plain: &str, rows: &str, entry: &str) -> Write {
    let plain = format!("{plain} WHERE {rows}");
    let by_hand = format!(
        "WITH written AS ({plain} RETURNING *), closed AS (
             UPDATE floor_history SET history_to = now() WHERE {rows} AND history_to IS NULL RETURNING 1)
         INSERT INTO floor_history {ENTRY} SELECT {entry}, * FROM written WHERE (SELECT count(*) FROM closed) >= 0"
    );
    write(&by_hand, &plain)
}

fn updating(rows: &str) -> Write {
    changing(
        "UPDATE TABLE_ SET views = views + 1",
        rows,
        "'update', now(), NULL",
    )
}

fn deleting(rows: &str) -> Write {
    changing("DELETE FROM TABLE_", rows, "'delete', now(), now()")
}

async fn single_rows(rig: &mut Rig, when: &str) {
    let insert = inserting("INSERT INTO TABLE_ VALUES ($1, 7, 'new')");
    let (update, delete) = (updating("id = $1"), deleting("id = $1"));
    fill(rig, ROWS).await;
    let [inserts, deletes] = rig.pairs(500, [&insert, &delete], |round| -round).await;
    let [updates, _] = rig
        .pairs(500, [&update, &update], |round| round * 100)
        .await;
    for (name, samples) in [
        ("insert", inserts),
        ("update", updates),
        ("delete", deletes),
    ] {
        samples.print(&format!("{name} one row{when}"), 1.5);
    }
    assert_same_entries(rig).await;
}

async fn bulk(rig: &mut Rig, when: &str) {
    let insert =
        inserting("INSERT INTO TABLE_ SELECT n, n % 1000, 'new' FROM generate_series(1, $1) n");
    for (name, existing, write) in [
        ("insert", 0, insert),
        ("update", ROWS, updating("id <= $1")),
        ("delete", ROWS, deleting("id <= $1")),
    ] {
        let mut samples = Samples::default();
        for round in 0..BULK_ROUNDS {
            fill(rig, existing).await;
            rig.time(&write, ROWS, round, &mut samples).await;
        }
        rig.time_baseline(&write, ROWS, &mut samples).await;
        rig.assert_same_rows().await;
        assert_same_entries(rig).await;
        samples.print(&format!("{name} 100,000 rows{when}"), 1.5);
    }
}

/// Rows 1 to 100 have 10 versions each, and rows 101 to 200 have 10,000.
async fn growth(rig: &mut Rig) {
    fill(rig, 200).await;
    rig.run(&format!(
        "INSERT INTO ours_history {ENTRY}
         SELECT 'update', now() - n * interval '1 hour', now() - (n - 1) * interval '1 hour', ours.*
         FROM generate_series(10000, 2, -1) n, ours WHERE id > 100 OR n <= 10; ANALYZE ours_history"
    ))
    .await;
    let update = updating("id = $1");
    let mut samples = <[Samples; 2]>::default();
    for round in 0..300 {
        for (first, samples) in [1, 101].into_iter().zip(&mut samples) {
            rig.time(&update, first + round % 100, round as usize, samples)
                .await;
        }
    }
    let [few, many] = samples.map(|samples| samples.medians()[1]);
    println!(
        "\nUpdating a row with 10,000 versions takes {:.2} times as long as with 10.",
        many / few
    );
}

async fn assert_same_entries(rig: &mut Rig) {
    let count =
        |table| format!("(SELECT ARRAY[count(*), count(history_to), sum(views)] FROM {table})");
    let floor: [i64; 3] = rig.numbers(&count("floor_history")).await;
    assert_eq!(rig.numbers(&count("ours_history")).await, floor);
}
