//! What `#[positioned]` costs, as a ratio to the least hand-written SQL with the same effect.
//!
//! `cargo bench -- rows`, `-- bulk` or `-- growth` runs one part.

mod rig;

use std::env;

use rig::{Rig, Times, Write};

const BULK_ROUNDS: usize = 5;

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

    let report = |name: &str, target, times: Vec<Times>| {
        print_row(&format!("{name}, list of {length}"), target, times)
    };
    let fresh_key = |round| -round;
    let [times, _] = pairs(rig, length, 200, [&append, &delete_last], fresh_key).await;
    report("append", 2.0, times);
    let times = pairs(rig, length, 200, [&down, &up], |_| middle).await;
    report("move by five places", 2.0, times.concat());
    let [inserts, deletes] =
        pairs(rig, length, 30, [&insert_first, &delete_first], fresh_key).await;
    report("insert at the front", 1.5, inserts);
    report("delete at the front", 1.5, deletes);
    let times = pairs(rig, length, 200, [&retitle, &retitle], |_| middle).await;
    report("update another column", 1.5, times.concat());
}

/// The baseline is timed in a pass of its own turn, after a warm-up that settles the plans.
async fn pairs(
    rig: &mut Rig,
    length: i64,
    rounds: i64,
    writes: [&Write; 2],
    key: impl Fn(i64) -> i64,
) -> [Vec<Times>; 2] {
    const WARM_UP: i64 = 8;
    rig.fill(10, length).await;
    let mut times = [Vec::new(), Vec::new()];
    for round in 1..=WARM_UP + rounds {
        for (write, times) in writes.iter().zip(&mut times) {
            let time = rig.time(write, key(round), round as usize).await;
            times.extend((round > WARM_UP).then_some(time));
        }
    }
    rig.assert_same_rows().await;
    times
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

async fn repeated(
    rig: &mut Rig,
    (lists, length): (i64, i64),
    write: &Write,
    parameter: i64,
    rounds: usize,
) -> Vec<Times> {
    let mut times = Vec::new();
    for round in 0..rounds {
        rig.fill(lists, length).await;
        times.push(rig.time(write, parameter, round).await);
    }
    rig.assert_same_rows().await;
    times
}

async fn bulk(rig: &mut Rig) {
    let retitle = "UPDATE TABLE_ SET title = reverse(title) WHERE id <= $1";
    let times = repeated(
        rig,
        (100, 1_000),
        &write(retitle, retitle),
        100_000,
        BULK_ROUNDS,
    )
    .await;
    print_row("update another column, 100,000 rows", 2.0, times);
    for (order, list) in [("list by list", "(n - 1) / 1000"), ("in turn", "n % 100")] {
        let times = repeated(rig, (100, 10), &bulk_append(list), 100_000, BULK_ROUNDS).await;
        print_row(
            &format!("append 100,000 rows to 100 lists, {order}"),
            3.5,
            times,
        );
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
            medians.push(median(
                &repeated(rig, shape, &write, rows, BULK_ROUNDS).await,
            ));
        }
        let ([floor, small, _], [large_floor, large, _]) = (medians[0], medians[1]);
        println!(
            "| {name} | {small:.0} ms | {large:.0} ms | {:.1} | {:.1} |",
            large / small,
            large_floor / floor
        );
    }
}

/// In milliseconds, for each table.
fn median(times: &[Times]) -> [f64; 3] {
    [0, 1, 2].map(|table| {
        let mut column: Vec<_> = times.iter().map(|time| time[table]).collect();
        column.sort();
        column[column.len() / 2].as_secs_f64() * 1e3
    })
}

fn print_row(name: &str, target: f64, times: Vec<Times>) {
    let [floor, ours, baseline] = median(&times);
    println!(
        "| {name} | {floor:.3} ms | {:.2} | {target} | {:.1} |",
        ours / floor,
        baseline / floor
    );
}
