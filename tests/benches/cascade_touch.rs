//! `#[cascade_touch]`, in the parts `rows` and `bulk`.

use orm_triggers::TriggerSet;

use crate::Parts;
use crate::rig::{Rig, Samples, Write, print_header, write};

entity! {
    #[sea_orm(table_name = "ours_list")]
    list {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub updated_at: DateTimeUtc,
    }
}

entity! {
    #[sea_orm(table_name = "ours")]
    #[cascade_touch(parent = "super::list::Entity", foreign_key = "list_id")]
    card {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub list_id: i64,
    }
}

const TABLES: &str = "
    CREATE TABLE TABLE__list (id bigint PRIMARY KEY, updated_at timestamptz NOT NULL) WITH (autovacuum_enabled = off);
    CREATE TABLE TABLE_ (id bigint PRIMARY KEY, list_id bigint NOT NULL REFERENCES TABLE__list, title text NOT NULL)
        WITH (autovacuum_enabled = off);
    CREATE INDEX ON TABLE_ (list_id)";

const CHILDREN: i64 = 100_000;
const BULK_ROUNDS: usize = 7;

pub async fn run(parts: Parts<'_>) {
    let triggers = TriggerSet::new().entity(card::Entity);
    let mut rig = Rig::new(
        "cascade_touch",
        TABLES,
        include_str!("cascade_touch.sql"),
        triggers,
    )
    .await;
    print_header();
    if parts.has("bulk") {
        bulk(&mut rig, "").await;
    }
    if parts.has("rows") || parts.has("bulk") {
        // So that the plans are made for one row.
        rig.reconnect().await;
        single_rows(&mut rig).await;
    }
    if parts.has("bulk") {
        bulk(&mut rig, ", after single rows").await;
    }
}

async fn fill(rig: &mut Rig, children: i64) {
    rig.refill(&format!(
        "TRUNCATE TABLE__list CASCADE; INSERT INTO TABLE__list SELECT generate_series(0, 999), now();
         INSERT INTO TABLE_ SELECT n, n % 1000, 'a card' FROM generate_series(1, {children}) n"
    ))
    .await;
}

/// The floor knows which parents to update.
fn touching(parents: &str, plain: &str) -> Write {
    write(
        &format!(
            "WITH touched AS (UPDATE floor_list SET updated_at = now() WHERE {parents}) {plain}"
        ),
        plain,
    )
}

async fn single_rows(rig: &mut Rig) {
    let insert = touching("id = 7", "INSERT INTO TABLE_ VALUES ($1, 7, 'new')");
    let delete = touching("id = 7", "DELETE FROM TABLE_ WHERE id = $1");
    let update = touching(
        "id = 7",
        "UPDATE TABLE_ SET title = reverse(title) WHERE id = $1",
    );
    let relocate = touching(
        "id IN (7, 8)",
        "UPDATE TABLE_ SET list_id = 15 - list_id WHERE id = $1",
    );
    fill(rig, CHILDREN).await;
    let [inserts, deletes] = rig.pairs(500, [&insert, &delete], |round| -round).await;
    let [updates, moves] = rig.pairs(500, [&update, &relocate], |_| 7).await;
    inserts.print("insert one child", 1.5);
    updates.print("update one child", 1.5);
    deletes.print("delete one child", 1.5);
    moves.print("move one child to another parent", 1.5);
}

async fn bulk(rig: &mut Rig, when: &str) {
    for (name, existing, plain) in [
        (
            "insert",
            0,
            "INSERT INTO TABLE_ SELECT n, n % 1000, 'new' FROM generate_series(1, $1) n",
        ),
        (
            "update",
            CHILDREN,
            "UPDATE TABLE_ SET title = reverse(title) WHERE id <= $1",
        ),
        ("delete", CHILDREN, "DELETE FROM TABLE_ WHERE id <= $1"),
    ] {
        let (write, mut samples) = (touching("true", plain), Samples::default());
        for round in 0..BULK_ROUNDS {
            fill(rig, existing).await;
            rig.time(&write, CHILDREN, round, &mut samples).await;
        }
        rig.time_baseline(&write, CHILDREN, &mut samples).await;
        rig.assert_same_rows().await;
        samples.print(
            &format!("{name} 100,000 children of 1,000 parents{when}"),
            1.8,
        );
    }
}
