//! What `#[positioned]` costs, as a ratio to the least hand-written SQL with the same effect.
//!
//! `cargo bench -- rows`, `-- bulk` or `-- growth` runs one part.

mod rig;

use std::env;

use rig::{Rig, Samples, Write};

const BULK_ROUNDS: usize = 7;
const BASELINE_ROUNDS: i64 = 20;

fn write(by_hand: &str, plain: &str) -> Write {
    Write {
        by_hand: by_hand.to_owned(),
        plain: plain.to_owned(),
    }
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let part = env::args()
        .skip(1)
        .find(|argument| !argument.starts_with('-'));
    let is_chosen = |name| part.as_ref().is_none_or(|part| part == name);
    let mut rig = Rig::new().await;
    let (version, fsync) = (
        rig.setting("server_version").await,
        rig.setting("fsync").await,
    );
    println!("PostgreSQL {version}, fsync {fsync}; medians of interleaved runs");

    if is_chosen("rows") || is_chosen("bulk") {
        println!(
            "\n| write | floor | triggers / floor | target | baseline / floor |\n|---|--:|--:|--:|--:|"
        );
    }
    if is_chosen("rows") {
        for length in [100, 1_000, 10_000] {
            single_rows(&mut rig, length).await;
        }
    }
    if is_chosen("bulk") {
        bulk(&mut rig).await;
    }
    if is_chosen("growth") {
        growth(&mut rig).await;
    }
}

/// All writes go to list 0, of ten lists, and come in pairs that keep its length.
async fn single_rows(rig: &mut Rig, length: i64) {
    let append = write(
        "INSERT INTO floor SELECT $1, 0, 'new', coalesce(max(position), 0) + 1 FROM floor WHERE list_id = 0",
        "INSERT INTO TABLE_ VALUES ($1, 0, 'new')",
    );
    let delete = "DELETE FROM TABLE_ WHERE id = $1";
    let delete_last = write(delete, delete);
    let insert_first = write(
        "WITH room AS (UPDATE floor SET position = position + 1 WHERE list_id = 0)
         INSERT INTO floor VALUES ($1, 0, 'new', 1)",
        "INSERT INTO TABLE_ VALUES ($1, 0, 'new', 1)",
    );
    let delete_first = write(
        "WITH gone AS (DELETE FROM floor WHERE id = $1)
         UPDATE floor SET position = position - 1 WHERE list_id = 0 AND position > 1",
        delete,
    );
    let middle = length / 2;
    let move_between = |from: i64, to: i64| {
        let (low, high, step) = (from.min(to), from.max(to), (from - to).signum());
        write(
            &format!(
                "UPDATE floor SET position = CASE id WHEN $1 THEN {to} ELSE position + {step} END
                 WHERE list_id = 0 AND position BETWEEN {low} AND {high}"
            ),
            &format!("UPDATE TABLE_ SET position = {to} WHERE id = $1"),
        )
    };
    let (down, up) = (
        move_between(middle, middle + 5),
        move_between(middle + 5, middle),
    );
    let retitle = "UPDATE TABLE_ SET title = reverse(title) WHERE id = $1";
    let retitle = write(retitle, retitle);

    let report = |name: &str, target, samples| {
        print_row(&format!("{name}, list of {length}"), target, samples)
    };
    let fresh_key = |round: i64| -round;
    let [appends, _] = pairs(rig, length, 300, [&append, &delete_last], fresh_key).await;
    report("append", 2.0, appends);
    let [moves, _] = pairs(rig, length, 300, [&down, &up], |_| middle).await;
    report("move by five places", 2.0, moves);
    let [inserts, deletes] =
        pairs(rig, length, 30, [&insert_first, &delete_first], fresh_key).await;
    report("insert at the front", 1.5, inserts);
    report("delete at the front", 1.5, deletes);
    let [updates, _] = pairs(rig, length, 300, [&retitle, &retitle], |_| middle).await;
    report("update another column", 1.5, updates);
}

/// Runs two writes in turn, with the parameter that `key` makes of the round's number.
async fn pairs(
    rig: &mut Rig,
    length: i64,
    rounds: i64,
    writes: [&Write; 2],
    key: impl Fn(i64) -> i64,
) -> [Samples; 2] {
    rig.fill(10, length).await;
    let mut samples = <[Samples; 2]>::default();
    for round in 1..=rounds {
        for (write, samples) in writes.iter().zip(&mut samples) {
            rig.time(write, key(round), round as usize, samples).await;
        }
    }
    for round in 1..=BASELINE_ROUNDS {
        for (write, samples) in writes.iter().zip(&mut samples) {
            rig.time_baseline(write, key(round), samples).await;
        }
    }
    rig.assert_same_rows().await;
    samples
}

/// Appends `$1` rows, each to the list that `list` computes from its number `n`.
fn bulk_append(list: &str) -> Write {
    let rows = format!("(SELECT n, {list} AS list_id FROM generate_series(1, $1) n) r");
    write(
        &format!(
            "INSERT INTO floor
             SELECT -n, list_id, 'new', coalesce(last, 0) + row_number() OVER (PARTITION BY list_id ORDER BY n)
             FROM {rows} LEFT JOIN (SELECT list_id, max(position) AS last FROM floor GROUP BY list_id) e USING (list_id)"
        ),
        &format!("INSERT INTO TABLE_ SELECT -n, list_id, 'new' FROM {rows}"),
    )
}

/// Runs the write several times, each on tables freshly filled with (lists, their length).
async fn repeated(
    rig: &mut Rig,
    (lists, length): (i64, i64),
    write: &Write,
    parameter: i64,
) -> Samples {
    let mut samples = Samples::default();
    for round in 0..BULK_ROUNDS {
        rig.fill(lists, length).await;
        rig.time(write, parameter, round, &mut samples).await;
    }
    rig.assert_same_rows().await;
    samples
}

async fn bulk(rig: &mut Rig) {
    let retitle = "UPDATE TABLE_ SET title = reverse(title) WHERE id <= $1";
    let cases = [
        (
            "update another column, 100,000 rows",
            2.0,
            1_000,
            write(retitle, retitle),
        ),
        (
            "append 100,000 rows to 100 lists, list by list",
            3.5,
            10,
            bulk_append("(n - 1) / 1000"),
        ),
        (
            "append 100,000 rows to 100 lists in turn",
            3.5,
            10,
            bulk_append("n % 100"),
        ),
    ];
    for (name, target, length, write) in cases {
        let mut samples = repeated(rig, (100, length), &write, 100_000).await;
        rig.time_baseline(&write, 100_000, &mut samples).await;
        print_row(name, target, samples);
    }
}

async fn growth(rig: &mut Rig) {
    let reverse = "UPDATE TABLE_ SET position = $1 / 10 + 1 - position";
    let delete_odd = write(
        "WITH gone AS (DELETE FROM floor WHERE position % 2 = 1 AND id <= $1)
         UPDATE floor SET position = position / 2 WHERE position % 2 = 0",
        "DELETE FROM TABLE_ WHERE position % 2 = 1 AND id <= $1",
    );
    let cases = [
        ("append to 100 lists", false, bulk_append("n % 100")),
        (
            "append, each row to a new list",
            false,
            bulk_append("n + 10"),
        ),
        ("reverse ten lists", true, write(reverse, reverse)),
        ("delete every other row of ten lists", true, delete_odd),
    ];
    println!(
        "\n| one statement | 10,000 rows | 100,000 rows | growth (target 13) | the floor's |\n|---|--:|--:|--:|--:|"
    );
    for (name, on_existing_rows, write) in cases {
        let mut medians = Vec::new();
        for rows in [10_000, 100_000] {
            let shape = (10, if on_existing_rows { rows / 10 } else { 10 });
            medians.push(repeated(rig, shape, &write, rows).await.medians());
        }
        let ([floor, small, _], [large_floor, large, _]) = (medians[0], medians[1]);
        println!(
            "| {name} | {small:.0} ms | {large:.0} ms | {:.1} | {:.1} |",
            large / small,
            large_floor / floor
        );
    }
}

fn print_row(name: &str, target: f64, samples: Samples) {
    let [floor, ours, baseline] = samples.medians();
    println!(
        "| {name} | {floor:.3} ms | {:.2} | {target} | {:.1} |",
        ours / floor,
        baseline / floor
    );
}
