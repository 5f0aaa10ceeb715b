//! A million rows in 100,000 groups of ten, in the parts `lists` and `trees`.

use std::time::{Duration, Instant};

use orm_triggers::TriggerSet;
use sqlx::{AssertSqlSafe, PgConnection};
use tokio::task::JoinSet;

use crate::Parts;
use crate::nested_set::node;
use crate::positioned::card;
use crate::rig::{Rig, Samples, Write, print_header, write};

const GROUPS: i64 = 100_000;
const WRITERS: [i64; 4] = [1, 2, 4, 8];
const SPELL: Duration = Duration::from_secs(3);

/// Row `n` of group `g` has the key `10 g + n`.
const ROWS: &str = "generate_series(0, 99999) g, generate_series(0, 9) n ORDER BY 1";

struct Subject {
    name: &'static str,
    triggers: TriggerSet,
    table: &'static str,
    /// The rows, without their positions or keys.
    rows: &'static str,
    /// What installation does, by hand.
    numbering: &'static str,
    indexes: &'static str,
    /// Adds a row to the middle of group `$1`, and takes it out again.
    writes: [Write; 2],
}

pub async fn run(parts: Parts<'_>) {
    for subject in [lists(), trees()] {
        if parts.has(subject.name) {
            let title = format!("scale: {}", subject.name);
            let mut rig = Rig::new(&title, subject.table, "SELECT", TriggerSet::new()).await;
            install(&mut rig, &subject).await;
            single_rows(&mut rig, &subject).await;
            throughput(&rig, &subject).await;
            rig.assert_same_rows().await;
        }
    }
}

fn lists() -> Subject {
    Subject {
        name: "lists",
        triggers: TriggerSet::new().entity(card::Entity),
        table: "CREATE TABLE TABLE_ (id bigint PRIMARY KEY, list_id bigint NOT NULL, title text NOT NULL, position integer)",
        rows: "SELECT 10 * g + n, g, 'a card'",
        numbering: "UPDATE floor SET position = id % 10 + 1",
        indexes: "CREATE INDEX ON floor (list_id, position)",
        writes: [
            write(
                "WITH room AS (UPDATE floor SET position = position + 1 WHERE list_id = $1 AND position >= 6)
                 INSERT INTO floor VALUES (-1 - $1, $1, 'new', 6)",
                "INSERT INTO ours VALUES (-1 - $1, $1, 'new', 6)",
            ),
            write(
                "WITH gone AS (DELETE FROM floor WHERE id = -1 - $1)
                 UPDATE floor SET position = position - 1 WHERE list_id = $1 AND position > 6",
                "DELETE FROM ours WHERE id = -1 - $1",
            ),
        ],
    }
}

/// Each tree is a root with nine children. The new node goes under the fifth, whose keys are 10 and 11.
fn trees() -> Subject {
    Subject {
        name: "trees",
        triggers: TriggerSet::new().entity(node::Entity),
        table: "CREATE TABLE TABLE_ (id bigint PRIMARY KEY, tree bigint NOT NULL, parent_id bigint, name text NOT NULL,
                left_key integer, right_key integer, level integer)",
        rows: "SELECT 10 * g + n, g, CASE WHEN n > 0 THEN 10 * g END, 'a node'",
        numbering: "UPDATE floor SET left_key = greatest(id % 10 * 2, 1), level = least(id % 10, 1),
                    right_key = CASE id % 10 WHEN 0 THEN 20 ELSE id % 10 * 2 + 1 END",
        indexes: "CREATE INDEX ON floor (tree, left_key); CREATE INDEX ON floor (tree, right_key);
                  CREATE INDEX ON floor (parent_id, tree, left_key)",
        writes: [
            write(
                "WITH room AS (UPDATE floor SET right_key = right_key + 2, left_key = left_key + 2 * (left_key > 11)::int
                               WHERE tree = $1 AND right_key >= 11)
                 INSERT INTO floor VALUES (-1 - $1, $1, 10 * $1 + 5, 'new', 11, 12, 2)",
                "INSERT INTO ours VALUES (-1 - $1, $1, 10 * $1 + 5, 'new')",
            ),
            write(
                "WITH gone AS (DELETE FROM floor WHERE id = -1 - $1)
                 UPDATE floor SET right_key = right_key - 2, left_key = left_key - 2 * (left_key > 12)::int
                 WHERE tree = $1 AND right_key > 12",
                "DELETE FROM ours WHERE id = -1 - $1",
            ),
        ],
    }
}

async fn install(rig: &mut Rig, subject: &Subject) {
    let Subject {
        rows,
        numbering,
        indexes,
        triggers,
        ..
    } = subject;
    rig.run(&format!(
        "INSERT INTO floor {rows} FROM {ROWS}; INSERT INTO ours TABLE floor"
    ))
    .await;
    rig.run("VACUUM ANALYZE").await;
    let numbering = seconds(rig.run(numbering)).await;
    let indexing = seconds(rig.run(indexes)).await;
    let adopting = seconds(rig.install(triggers.clone())).await;
    rig.assert_same_rows().await;

    rig.run("ANALYZE").await;
    let locks = "SELECT ARRAY[reltuples::bigint, pg_total_relation_size(oid) / 1000] FROM pg_class WHERE relname ~ '^_ot.*_locks$'";
    let [lock_rows, kilobytes] = rig.numbers(locks).await;

    rig.run(
        "DROP TABLE ours; CREATE TABLE ours AS TABLE floor; ALTER TABLE ours ADD PRIMARY KEY (id)",
    )
    .await;
    rig.run("VACUUM ANALYZE").await;
    let verifying = seconds(rig.install(triggers.clone())).await;

    println!("\n| installation | time | floor | ratio |\n|---|--:|--:|--:|");
    for (name, ours, floor) in [
        ("rows to number", adopting, numbering + indexing),
        ("rows in order", verifying, indexing),
    ] {
        println!(
            "| {name} | {ours:.1} s | {floor:.1} s | {:.1} |",
            ours / floor
        );
    }
    println!("\nWith every group written, the lock table has {lock_rows} rows in {kilobytes} kB.");
}

async fn single_rows(rig: &mut Rig, subject: &Subject) {
    rig.run("VACUUM FULL ANALYZE floor, ours").await;
    rig.run("CHECKPOINT").await;
    let mut samples = <[Samples; 2]>::default();
    for round in 0..2000 {
        for (write, samples) in subject.writes.iter().zip(&mut samples) {
            rig.time(write, round * 7919 % GROUPS, round as usize, samples)
                .await;
        }
    }
    print_header();
    for (name, samples) in ["insert in the middle", "delete there"].iter().zip(samples) {
        samples.print(name, f64::NAN);
    }
}

/// A transaction that stays open shows whether writers wait for each other, even on few cores.
async fn throughput(rig: &Rig, subject: &Subject) {
    println!(
        "\n| writers | writes a second | the floor's | open for 5 ms | the floor's |\n|--:|--:|--:|--:|--:|"
    );
    let ours = subject.writes.each_ref().map(|write| write.plain.clone());
    let floor = subject.writes.each_ref().map(|write| write.by_hand.clone());
    for writers in WRITERS {
        print!("| {writers} |");
        for (lingers, statements) in [
            (false, &ours),
            (false, &floor),
            (true, &ours),
            (true, &floor),
        ] {
            let mut spells = JoinSet::new();
            for writer in 0..writers {
                let groups = (writer..GROUPS).step_by(97 * writers as usize).cycle();
                spells.spawn(spell(
                    rig.another_connection().await,
                    statements.clone(),
                    groups,
                    lingers,
                ));
            }
            print!(" {:.0} |", spells.join_all().await.iter().sum::<f64>());
        }
        println!();
    }
}

/// One writer's writes a second. Any deadlock or other error ends the benchmark.
async fn spell(
    mut db: PgConnection,
    statements: [String; 2],
    groups: impl Iterator<Item = i64>,
    lingers: bool,
) -> f64 {
    let (started, mut writes) = (Instant::now(), 0.0);
    for group in groups.take_while(|_| started.elapsed() < SPELL) {
        for statement in &statements {
            if lingers {
                sqlx::raw_sql("BEGIN").execute(&mut db).await.unwrap();
            }
            let write = sqlx::query(AssertSqlSafe(statement.as_str())).bind(group);
            write.execute(&mut db).await.unwrap();
            if lingers {
                sqlx::raw_sql("SELECT pg_sleep(0.005); COMMIT")
                    .execute(&mut db)
                    .await
                    .unwrap();
            }
            writes += 1.0;
        }
    }
    writes / started.elapsed().as_secs_f64()
}

async fn seconds(work: impl Future<Output = ()>) -> f64 {
    let started = Instant::now();
    work.await;
    started.elapsed().as_secs_f64()
}
