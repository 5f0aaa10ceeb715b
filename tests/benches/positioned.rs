//! `#[positioned]`, in the parts `rows`, `durable`, `bulk` and `growth`.

use orm_triggers::TriggerSet;
use scratch_postgres::Server;

use crate::Parts;
use crate::rig::{Rig, Samples, Write, print_growth, print_growth_header, print_header, write};

entity! {
    #[derive(Default)]
    #[sea_orm(table_name = "ours")]
    #[positioned(group = "list_id")]
    card {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub list_id: i64,
        pub title: String,
        pub position: Option<i32>,
    }
}

pub const TABLE: &str = "
    CREATE TABLE TABLE_ (id bigint PRIMARY KEY, list_id bigint NOT NULL, title text NOT NULL, position integer)
        WITH (autovacuum_enabled = off);
    CREATE INDEX ON TABLE_ (list_id, position)";

const BULK_ROUNDS: usize = 7;

pub async fn run(parts: Parts<'_>) {
    let triggers = TriggerSet::new().entity(card::Entity);
    let mut rig = Rig::new(
        "positioned",
        TABLE,
        include_str!("positioned.sql"),
        triggers,
    )
    .await;
    if parts.has("rows") {
        print_header();
        for length in [100, 1_000, 10_000] {
            single_rows(&mut rig, length).await;
        }
    }
    if parts.has("durable") {
        durable().await;
    }
    if parts.has("bulk") {
        print_header();
        bulk(&mut rig).await;
    }
    if parts.has("growth") {
        growth(&mut rig).await;
    }
}

/// The same writes where each commit waits for the disk.
async fn durable() {
    let server = Server::start(&["fsync=on"]).unwrap();
    let (database, baseline) = (server.database().unwrap(), include_str!("positioned.sql"));
    let triggers = TriggerSet::new().entity(card::Entity);
    let mut rig = Rig::on(database, "positioned, durable", TABLE, baseline, triggers).await;
    print_header();
    single_rows(&mut rig, 1_000).await;
}

/// Fills each table with `lists` lists of `length` rows. Keys count from 1, list by list.
pub async fn fill(rig: &mut Rig, lists: i64, length: i64) {
    rig.refill(&format!(
        "INSERT INTO TABLE_ SELECT l * {length} + p, l, 'a card', p
         FROM generate_series(0, {lists} - 1) l, generate_series(1, {length}) p ORDER BY 1"
    ))
    .await;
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

    let report = |name: &str, target, samples: Samples| {
        samples.print(&format!("{name}, list of {length}"), target)
    };
    let fresh_key = |round: i64| -round;
    fill(rig, 10, length).await;
    let [appends, _] = rig.pairs(300, [&append, &delete_last], fresh_key).await;
    report("append", 1.8, appends);
    fill(rig, 10, length).await;
    let [moves, _] = rig.pairs(300, [&down, &up], |_| middle).await;
    report("move by five places", 1.7, moves);
    fill(rig, 10, length).await;
    let [inserts, deletes] = rig
        .pairs(30, [&insert_first, &delete_first], fresh_key)
        .await;
    report("insert at the front", 1.5, inserts);
    report("delete at the front", 1.5, deletes);
    fill(rig, 10, length).await;
    let [updates, _] = rig.pairs(300, [&retitle, &retitle], |_| middle).await;
    report("update another column", 1.4, updates);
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
        fill(rig, lists, length).await;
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
        (
            "append 100,000 rows, each to a new list",
            6.0,
            10,
            bulk_append("n + 100"),
        ),
    ];
    for (name, target, length, write) in cases {
        let mut samples = repeated(rig, (100, length), &write, 100_000).await;
        rig.time_baseline(&write, 100_000, &mut samples).await;
        samples.print(name, target);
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
    print_growth_header();
    for (name, on_existing_rows, write) in cases {
        let shape = |rows: i64| (10, if on_existing_rows { rows / 10 } else { 10 });
        let small = repeated(rig, shape(10_000), &write, 10_000).await;
        print_growth(
            name,
            small,
            repeated(rig, shape(100_000), &write, 100_000).await,
        );
    }
}
