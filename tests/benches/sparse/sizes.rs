//! Small writes among more and more rows. The sizes take turns, each in its own database.

use std::time::Instant;

use orm_triggers::Place;
use orm_triggers::prelude::*;
use sea_orm::{ConnectionTrait, Database, DatabaseConnection, DbBackend, Statement};

use super::plot::{self, Curve};
use super::{GAP, Kind, card, node};
use crate::rig::{Rig, Samples, Write, median, write};

pub const SIZES: [i64; 4] = [1_000, 10_000, 100_000, 1_000_000];
const ROUNDS: i64 = 500;
const DENSE_ROUNDS: i64 = 3;

/// A name, a target, and a write near the row `$1`. Together they leave the order as it was.
fn writes(kind: Kind) -> Vec<(&'static str, u8, Write)> {
    let delete = "DELETE FROM TABLE_ WHERE id = -$1";
    match kind {
        Kind::List => {
            let insert = format!("INSERT INTO TABLE_ VALUES (-$1, 0, $1 * {GAP})");
            let shift = format!("UPDATE TABLE_ SET position = ($1 / 2) * {GAP} WHERE id = -$1");
            vec![
                ("insert before a row", 3, write(&insert, &insert)),
                ("move beside a row", 3, write(&shift, &shift)),
                ("delete a row", 3, write(delete, delete)),
            ]
        }
        Kind::Tree => {
            let to = |parent: &str| {
                let keys = "left_key = left_key + 1, right_key = right_key + 1";
                let plain = format!("UPDATE TABLE_ SET parent_id = {parent} WHERE id = $1");
                write(&plain.replace("SET", &format!("SET {keys},")), &plain)
            };
            let insert = write(
                &format!(
                    "INSERT INTO TABLE_ VALUES (-$1, 0, $1, $1 * 2 * {GAP} + 1, $1 * 2 * {GAP} + 2, 2)"
                ),
                "INSERT INTO TABLE_ VALUES (-$1, 0, $1)",
            );
            vec![
                ("insert a leaf", 3, insert),
                ("delete a leaf", 3, write(delete, delete)),
                ("move a subtree of ten", 5, to("$1 / 20 * 10")),
                ("move it to the root", 5, to("0")),
            ]
        }
    }
}

/// A multiple of ten in the second half of the rows, all over it as the rounds go by.
fn row(size: i64, round: i64) -> i64 {
    size / 2 + (round * 7919) % (size / 20) * 10
}

pub async fn run() {
    let mut curves = Vec::new();
    for kind in [Kind::List, Kind::Tree] {
        let mut rigs = Vec::new();
        for size in SIZES {
            rigs.push(kind.rig(size).await);
        }
        let sparse = plain_sql(kind, &mut rigs).await;
        helpers(kind, &rigs).await;
        let dense = dense_inserts(&mut rigs).await;
        kind.assert_sound(&rigs[1]).await;
        for (numbers, times) in [("dense", dense), ("sparse", sparse)] {
            let name = format!("{numbers} {}", kind.name());
            println!("insert into a {name}, in ms: {times:.3?}");
            curves.push(Curve { name, times });
        }
    }
    let path = format!("{}/sparse.svg", env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(&path, plot::svg(&curves)).unwrap();
    println!("\nThe plot is in {path}");
}

/// Returns the times of the first write.
async fn plain_sql(kind: Kind, rigs: &mut [Rig]) -> [f64; 4] {
    let writes = writes(kind);
    let mut samples = Vec::from_iter(writes.iter().map(|_| <[Samples; 4]>::default()));
    for round in 0..ROUNDS {
        for (index, rig) in rigs.iter_mut().enumerate() {
            for ((_, _, write), samples) in writes.iter().zip(&mut samples) {
                let row = row(SIZES[index], round);
                rig.time(write, row, round as usize, &mut samples[index])
                    .await;
            }
        }
    }
    println!(
        "\n| write | floor | target | to the floor, among {SIZES:?} | largest / smallest (target 1.5) |"
    );
    let medians = Vec::from_iter(samples.into_iter().map(|it| it.map(Samples::medians)));
    for ((name, target, _), medians) in writes.iter().zip(&medians) {
        print(
            name,
            &target.to_string(),
            medians.map(|[floor, ours, _]| [floor, ours]),
        );
    }
    medians[0].map(|[_, ours, _]| ours)
}

fn print(name: &str, target: &str, medians: [[f64; 2]; 4]) {
    let ratios = medians.map(|[floor, ours]| ours / floor);
    let [[floor, smallest], .., [_, largest]] = medians;
    let growth = largest / smallest;
    println!("| {name} | {floor:.3} ms | {target} | {ratios:.1?} | {growth:.2} |");
}

/// Takes one row, or one leaf, to another place in each round.
async fn helpers(kind: Kind, rigs: &[Rig]) {
    let mut pools = Vec::new();
    for rig in rigs {
        pools.push(Database::connect(rig.url()).await.unwrap());
    }
    let floor = match kind {
        Kind::List => "UPDATE floor SET position = $1 WHERE id = 11 RETURNING *",
        Kind::Tree => {
            "UPDATE floor SET left_key = $1, right_key = $1 + 1 WHERE id = 11 RETURNING *"
        }
    };
    let mut times = <[[Vec<_>; 2]; 4]>::default();
    for round in 0..ROUNDS {
        for ((db, size), [floors, ours]) in pools.iter().zip(SIZES).zip(&mut times) {
            let target = row(size, round);
            let plain =
                Statement::from_sql_and_values(DbBackend::Postgres, floor, [(target * GAP).into()]);
            let started = Instant::now();
            db.query_one_raw(plain).await.unwrap();
            floors.push(started.elapsed());
            let started = Instant::now();
            move_before(kind, db, target).await;
            ours.push(started.elapsed());
        }
    }
    print(
        "move before a row, from Rust",
        "-",
        times.map(|it| it.map(median)),
    );
}

async fn move_before(kind: Kind, db: &DatabaseConnection, target: i64) {
    match kind {
        Kind::List => {
            let [row, target] = [11, target].map(|id| card::Model {
                id,
                ..Default::default()
            });
            row.move_before(db, &target).await.unwrap();
        }
        Kind::Tree => {
            let [row, target] = [11, target].map(|id| node::Model {
                id,
                ..Default::default()
            });
            row.move_to(db, Place::before(&target)).await.unwrap();
        }
    }
}

async fn dense_inserts(rigs: &mut [Rig]) -> [f64; 4] {
    let mut samples = <[Samples; 4]>::default();
    for ((rig, size), samples) in rigs.iter_mut().zip(SIZES).zip(&mut samples) {
        // A list's position, or a tree's parent.
        let insert = format!("INSERT INTO TABLE_ VALUES (-$1, 0, {})", size / 2);
        for round in 1..=DENSE_ROUNDS {
            rig.time_baseline(&write("", &insert), round, samples).await;
        }
    }
    samples.map(|it| it.medians()[2])
}
