//! Guards that let every row pass, at both levels, in the parts `rows` and `bulk`.
//!
//! The floor has no trigger. The table `ours` has the guard at statement level, and `baseline` has
//! it at row level.

use orm_triggers::TriggerSet;

use crate::Parts;
use crate::rig::{Rig, Samples, write};

macro_rules! post {
    ($name:ident $table:literal $level:literal $guard:ident($($option:tt)*)) => {
        entity! {
            #[sea_orm(table_name = $table)]
            #[$guard(level = $level, $($option)*)]
            $name {
                #[sea_orm(primary_key)]
                pub id: i64,
                pub author_id: i64,
                pub status: String,
                pub views: i32,
            }
        }
    };
}

/// The guard as written, and a set with it at both levels.
macro_rules! guard {
    ($($guard:tt)*) => {{
        post!(statement "ours" "statement" $($guard)*);
        post!(row "baseline" "row" $($guard)*);
        (stringify!($($guard)*), TriggerSet::new().entity(statement::Entity).entity(row::Entity))
    }};
}

const TABLE: &str = "CREATE TABLE TABLE_ (
    id bigint PRIMARY KEY, author_id bigint NOT NULL, status text NOT NULL, views integer NOT NULL)
    WITH (autovacuum_enabled = off)";
const INSERT: &str =
    "INSERT INTO TABLE_ SELECT -n, n % 1000, 'draft', 0 FROM generate_series(1, $1) n";
const UPDATE: &str = "UPDATE TABLE_ SET views = views + 1 WHERE id <= $1";
const DELETE: &str = "DELETE FROM TABLE_ WHERE id <= $1";

const ROWS: i64 = 100_000;
const BULK_ROUNDS: usize = 7;
const ROUNDS: usize = 600;

pub async fn run(parts: Parts<'_>) {
    let cases = [
        (
            guard!(protect(on = "insert", when = "new.views < 0")),
            INSERT,
            1.3,
        ),
        (
            guard!(protect(on = "update", when = "old.status = 'published'")),
            UPDATE,
            1.3,
        ),
        (
            guard!(protect(on = "delete", when = "old.status = 'published'")),
            DELETE,
            1.3,
        ),
        (
            guard!(protect(on = "update", when = "new.views < old.views")),
            UPDATE,
            1.8,
        ),
        (guard!(read_only(columns = "author_id")), UPDATE, 1.8),
        (guard!(read_only(except = "views")), UPDATE, 1.8),
    ];
    let mut rig = Rig::new("guards", TABLE, "", TriggerSet::new()).await;
    println!(
        "\n| guard | rows | no trigger | statement level | target | row level |\n|---|--:|--:|--:|--:|--:|"
    );
    for ((name, triggers), sql, target) in cases {
        rig.install(triggers).await;
        // One row first, so that the bulk statement meets the plan that was made for that.
        if sql == UPDATE && (parts.has("rows") || parts.has("bulk")) {
            fill(&mut rig, ROWS).await;
            let (write, mut samples) = (write(sql, sql), Samples::default());
            for round in 0..ROUNDS {
                rig.time_all(&write, 1, round, &mut samples).await;
            }
            print(name, 1, samples, "");
        }
        if parts.has("bulk") {
            let (write, mut samples) = (write(sql, sql), Samples::default());
            for round in 0..BULK_ROUNDS {
                fill(&mut rig, if sql == INSERT { 0 } else { ROWS }).await;
                rig.time_all(&write, ROWS, round, &mut samples).await;
            }
            rig.assert_same_rows().await;
            print(name, ROWS, samples, target);
        }
    }
}

async fn fill(rig: &mut Rig, rows: i64) {
    let insert = format!(
        "INSERT INTO TABLE_ SELECT n, n % 1000, 'draft', 0 FROM generate_series(1, {rows}) n"
    );
    rig.refill(&insert).await;
}

fn print(name: &str, rows: i64, samples: Samples, target: impl std::fmt::Display) {
    let [floor, statement, row] = samples.medians();
    let (statement, row) = (statement / floor, row / floor);
    println!("| `{name}` | {rows} | {floor:.3} ms | {statement:.2} | {target} | {row:.2} |");
}
