//! `#[nested_set]`, in the parts `rows`, `bulk`, `growth` and `reads`.

use orm_triggers::prelude::*;
use sea_orm::{DbBackend, QueryTrait};

use crate::Parts;
use crate::rig::{Rig, Samples, Write, print_growth, print_growth_header, print_header, write};

entity! {
    #[derive(Default)]
    #[sea_orm(table_name = "ours")]
    #[nested_set(tree = "tree")]
    node {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub tree: i64,
        pub parent_id: Option<i64>,
        pub name: String,
        pub left_key: i32,
        pub right_key: i32,
        pub level: i32,
    }
}

pub const TABLE: &str = "
    CREATE TABLE TABLE_ (id bigint PRIMARY KEY, tree bigint NOT NULL, parent_id bigint, name text NOT NULL,
        left_key integer NOT NULL, right_key integer NOT NULL, level integer NOT NULL) WITH (autovacuum_enabled = off);
    CREATE INDEX ON TABLE_ (tree, left_key); CREATE INDEX ON TABLE_ (tree, right_key); CREATE INDEX ON TABLE_ (parent_id, tree, left_key)";

/// The parent of node `n`, for each shape of tree.
pub const BUSHY: &str = "(n + 8) / 10";
const FLAT: &str = "least(n - 1, 1)";
const CHAIN: &str = "n - 1";

const BULK_ROUNDS: usize = 5;

pub async fn run(parts: Parts<'_>) {
    let triggers = TriggerSet::new().entity(node::Entity);
    let mut rig = Rig::new(
        "nested_set",
        TABLE,
        include_str!("nested_set.sql"),
        triggers,
    )
    .await;
    if parts.has("rows") {
        print_header();
        for size in [1_000, 10_000] {
            single_nodes(&mut rig, size).await;
        }
    }
    if parts.has("bulk") {
        print_header();
        bulk(&mut rig).await;
    }
    if parts.has("growth") {
        growth(&mut rig).await;
    }
    if parts.has("reads") {
        reads(&mut rig).await;
    }
}

/// Leaves one tree, numbered, in the table `source`.
pub async fn plant(rig: &mut Rig, size: i64, parent: &str) {
    rig.run(&format!(
        "TRUNCATE ours; DROP TABLE IF EXISTS source;
         INSERT INTO ours SELECT n, 0, nullif({parent}, 0), 'a node' FROM generate_series(1, {size}) n;
         CREATE TABLE source AS SELECT * FROM ours ORDER BY id"
    ))
    .await;
}

/// Gives each table `trees` copies of `source`.
pub async fn fill(rig: &mut Rig, trees: i64) {
    rig.refill(&format!(
        "INSERT INTO TABLE_ SELECT id + t * 1000000, t, parent_id + t * 1000000, name, left_key, right_key, level
         FROM generate_series(0, {trees} - 1) t, source ORDER BY 1"
    ))
    .await;
}

/// The key, right key and level of the last inner node that ends by `key`.
async fn parent_near(rig: &mut Rig, key: i64) -> [i64; 3] {
    let query = format!(
        "SELECT ARRAY[id, right_key, level] FROM source
         WHERE right_key <= {key} AND right_key - left_key = 21 ORDER BY right_key DESC LIMIT 1"
    );
    rig.numbers(&query).await
}

/// All writes go to tree 0, of ten trees, and come in pairs that keep its shape.
async fn single_nodes(rig: &mut Rig, size: i64) {
    plant(rig, size, BUSHY).await;
    let middle @ [parent, point, level] = parent_near(rig, size).await;
    let insert = write(
        &format!(
            "WITH room AS (UPDATE floor SET right_key = right_key + 2,
                 left_key = left_key + CASE WHEN left_key > {point} THEN 2 ELSE 0 END WHERE tree = 0 AND right_key >= {point})
             INSERT INTO floor VALUES ($1, 0, {parent}, 'new', {point}, {point} + 1, {level} + 1)"
        ),
        &format!("INSERT INTO TABLE_ VALUES ($1, 0, {parent}, 'new')"),
    );
    let plain_delete = "DELETE FROM TABLE_ WHERE id = $1";
    let delete = write(
        &format!(
            "WITH gone AS (DELETE FROM floor WHERE id = $1)
             UPDATE floor SET right_key = right_key - 2, left_key = left_key - CASE WHEN left_key > {point} THEN 2 ELSE 0 END
             WHERE tree = 0 AND right_key > {point} + 1"
        ),
        plain_delete,
    );
    let append = write(
        "INSERT INTO floor SELECT $1, 0, NULL, 'new', last + 1, last + 2, 0
         FROM (SELECT coalesce(max(right_key), 0) AS last FROM floor WHERE tree = 0) e",
        "INSERT INTO TABLE_ VALUES ($1, 0, NULL, 'new')",
    );
    let rename = "UPDATE TABLE_ SET name = reverse(name) WHERE id = $1";
    let (rename, unappend) = (write(rename, rename), write(plain_delete, plain_delete));
    let [leaf] = rig
        .numbers(&format!(
            "SELECT ARRAY[id] FROM source WHERE right_key = {point} - 1"
        ))
        .await;
    let (far, near) = (
        parent_near(rig, size / 2).await,
        parent_near(rig, point - 1).await,
    );

    let name = |write: &str| format!("{write}, tree of {size}");
    let fresh_key = |round: i64| -round;
    fill(rig, 10).await;
    let [inserts, deletes] = rig.pairs(30, [&insert, &delete], fresh_key).await;
    inserts.print(&name("insert in the middle"), 1.5);
    deletes.print(&name("delete in the middle"), 1.5);
    for (label, target, rounds) in [
        ("move from the middle past a quarter", far, 30),
        ("move to the next parent", near, 300),
    ] {
        fill(rig, 10).await;
        let [there, back] = moves(middle, target);
        let [moves, _] = rig.pairs(rounds, [&there, &back], |_| leaf).await;
        moves.print(&name(label), 1.5);
    }
    fill(rig, 10).await;
    let [appends, _] = rig.pairs(300, [&append, &unappend], fresh_key).await;
    appends.print(&name("append a root"), 2.5);
    let [renames, _] = rig.pairs(300, [&rename, &rename], |_| leaf).await;
    renames.print(&name("rename"), 1.5);
}

/// Takes the last child of `home` to the end of an earlier parent, and back.
fn moves(home: [i64; 3], earlier: [i64; 3]) -> [Write; 2] {
    let (low, high) = (earlier[1], home[1] - 1);
    let to = |[parent, _, level]: [i64; 3], left: i64, step: i64| {
        let key = |column, own| {
            format!(
                "{column} = CASE WHEN id = $1 THEN {own} WHEN {column} BETWEEN {low} AND {high} THEN {column} + {step} ELSE {column} END"
            )
        };
        write(
            &format!(
                "UPDATE floor SET {}, {}, level = CASE id WHEN $1 THEN {level} + 1 ELSE level END,
                     parent_id = CASE id WHEN $1 THEN {parent} ELSE parent_id END
                 WHERE tree = 0 AND (left_key BETWEEN {low} AND {high} OR right_key BETWEEN {low} AND {high})",
                key("left_key", left),
                key("right_key", left + 1)
            ),
            &format!("UPDATE TABLE_ SET parent_id = {parent} WHERE id = $1"),
        )
    };
    [to(earlier, low, 2), to(home, high - 1, -2)]
}

/// The floor's rows bring their keys.
fn load() -> Write {
    write(
        "INSERT INTO floor SELECT * FROM source",
        "INSERT INTO TABLE_ SELECT id, tree, parent_id, name FROM source",
    )
}

async fn repeated(rig: &mut Rig, trees: i64, write: &Write) -> Samples {
    let mut samples = Samples::default();
    for round in 0..BULK_ROUNDS {
        fill(rig, trees).await;
        rig.time(write, 0, round, &mut samples).await;
    }
    rig.assert_same_rows().await;
    samples
}

async fn bulk(rig: &mut Rig) {
    for size in [500, 100_000] {
        plant(rig, size, BUSHY).await;
        let mut samples = repeated(rig, 0, &load()).await;
        // The baseline is worse than quadratic.
        if size < 10_000 {
            rig.time_baseline(&load(), 0, &mut samples).await;
        }
        samples.print(&format!("load {size} nodes"), 7.0);
    }
}

async fn growth(rig: &mut Rig) {
    let uproot = write("DELETE FROM floor", "DELETE FROM TABLE_ WHERE id = 1");
    let flatten = write(
        "UPDATE floor SET parent_id = NULL, level = 0, left_key = left_key + level, right_key = left_key + level + 1",
        "UPDATE TABLE_ SET parent_id = NULL",
    );
    print_growth_header();
    for (shape, parent, size) in [
        ("ten children each", BUSHY, 10_000),
        ("one parent", FLAT, 10_000),
        ("a chain", CHAIN, 1_000),
    ] {
        let cases = [
            ("load", 0, &load()),
            ("make all roots", 1, &flatten),
            ("delete the root", 1, &uproot),
        ];
        for (name, trees, write) in cases {
            plant(rig, size, parent).await;
            let small = repeated(rig, trees, write).await;
            plant(rig, 10 * size, parent).await;
            print_growth(
                &format!("{shape}, from {size}: {name}"),
                small,
                repeated(rig, trees, write).await,
            );
        }
    }
}

async fn reads(rig: &mut Rig) {
    plant(rig, 100_000, BUSHY).await;
    fill(rig, 1).await;
    println!(
        "\n| subtree of 100,000 nodes | recursive CTE | `self_and_descendants` / CTE |\n|---|--:|--:|"
    );
    for (id, size) in [(2_000, 11), (20, 1_111), (2, 11_111)] {
        let top = node::Model {
            id,
            ..Default::default()
        };
        let read = write(
            &format!(
                "WITH RECURSIVE s AS (SELECT * FROM floor WHERE id = {id} UNION ALL SELECT c.* FROM s JOIN floor c ON c.parent_id = s.id)
                 SELECT * FROM s ORDER BY left_key"
            ),
            &top.self_and_descendants().build(DbBackend::Postgres).to_string(),
        );
        let mut samples = Samples::default();
        for round in 0..100 {
            rig.time(&read, 0, round, &mut samples).await;
        }
        let [recursive, ours, _] = samples.medians();
        println!(
            "| {size} nodes | {recursive:.3} ms | {:.2} |",
            ours / recursive
        );
    }
}
