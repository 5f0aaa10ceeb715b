//! Soft deletes, versions and states, in the parts `rows` and `bulk`.
//!
//! A soft `DELETE` is held against the `UPDATE` that marks the same rows, through the same triggers. The
//! others are held against a table without any.

use std::time::Instant;

use orm_triggers::prelude::*;
use sea_orm::{Database, DatabaseConnection, EntityTrait, IntoActiveModel, Set};

use crate::Parts;
use crate::rig::{Rig, Samples, Write, median, write};

macro_rules! post {
    ($name:ident $table:literal $(#$attribute:tt)*) => {
        entity! {
            #[sea_orm(table_name = $table)]
            $(#$attribute)*
            $name {
                #[sea_orm(primary_key)]
                pub id: i64,
                pub author_id: i64,
                pub position: Option<i32>,
                pub status: String,
                pub views: i32,
                pub version: i32,
                pub deleted_at: Option<DateTimeUtc>,
            }
        }
    };
}

post!(soft "ours" #[soft_delete] #[optimistic_lock]);
post!(plain "floor");

/// A set with these attributes on the table `ours`, and those after `floor` on that one.
macro_rules! set {
    ($(#$ours:tt)* $(floor $(#$floor:tt)*)?) => {{
        post!(ours "ours" $(#$ours)*);
        post!(floor "floor" $($(#$floor)*)?);
        TriggerSet::new().entity(ours::Entity).entity(floor::Entity)
    }};
}

const TABLE: &str = "CREATE TABLE TABLE_ (
    id bigint PRIMARY KEY, author_id bigint NOT NULL, position integer, status text NOT NULL DEFAULT 'draft',
    views integer NOT NULL DEFAULT 0, version integer NOT NULL DEFAULT 1, deleted_at timestamptz)
    WITH (autovacuum_enabled = off); CREATE INDEX ON TABLE_ (author_id, position)";

const ROWS: i64 = 100_000;
const BULK_ROUNDS: usize = 7;
const ROUNDS: usize = 600;

/// The end of a statement on one row, and of one on all.
const ONE: &str = "WHERE id = $1";
const ALL: &str = "WHERE id <= $1";

pub async fn run(parts: Parts<'_>) {
    let (mark, delete) = ("UPDATE TABLE_ SET deleted_at = now()", "DELETE FROM TABLE_");
    let (step, edit) = (
        "UPDATE TABLE_ SET status = 'review'",
        "UPDATE TABLE_ SET views = 1",
    );
    let machine = set!(#[state_machine(initial = "draft", transitions = "draft -> review; review -> draft, live; * -> archived")]);
    let cases = [
        (
            "soft delete",
            set!(#[soft_delete] floor #[soft_delete]),
            mark,
            delete,
        ),
        (
            "soft delete, in lists of 100",
            set!(#[soft_delete] #[positioned(group = "author_id")] floor #[soft_delete] #[positioned(group = "author_id")]),
            mark,
            delete,
        ),
        (
            "version",
            set!(#[optimistic_lock]),
            "UPDATE TABLE_ SET views = 1, version = version + 1",
            edit,
        ),
        ("state machine, a step", machine.clone(), step, step),
        ("state machine, another column", machine, edit, edit),
    ];
    let mut rig = Rig::new("life", TABLE, "", TriggerSet::new()).await;
    println!("\n| write | rows | floor | triggers / floor |\n|---|--:|--:|--:|");
    for (name, triggers, by_hand, plain) in cases {
        rig.install(triggers).await;
        let on =
            |rows| -> Write { write(&format!("{by_hand} {rows}"), &format!("{plain} {rows}")) };
        if parts.has("rows") {
            fill(&mut rig).await;
            let mut samples = Samples::default();
            for round in 0..ROUNDS {
                rig.time(&on(ONE), ROWS - round as i64, round, &mut samples)
                    .await;
            }
            print(name, 1, samples);
        }
        if parts.has("bulk") {
            let mut samples = Samples::default();
            for round in 0..BULK_ROUNDS {
                fill(&mut rig).await;
                rig.time(&on(ALL), ROWS, round, &mut samples).await;
            }
            rig.run("SET LOCAL session_replication_role = replica; UPDATE floor SET deleted_at = 'epoch' WHERE deleted_at < now();
                     UPDATE ours SET deleted_at = 'epoch' WHERE deleted_at < now()").await;
            rig.assert_same_rows().await;
            print(name, ROWS, samples);
        }
    }
    if parts.has("rows") {
        rig.install(TriggerSet::new().entity(soft::Entity).entity(plain::Entity))
            .await;
        fill(&mut rig).await;
        helpers(&Database::connect(rig.url()).await.unwrap()).await;
    }
}

/// Each against SeaORM's own `update`, of the table without triggers.
async fn helpers(db: &DatabaseConnection) {
    let mut times = <[Vec<_>; 4]>::default();
    for id in 1..=ROUNDS as i64 {
        let theirs = plain::Entity::find_by_id(id)
            .one(db)
            .await
            .unwrap()
            .unwrap();
        let ours = soft::Entity::find_by_id(id).one(db).await.unwrap().unwrap();
        let (mut theirs, mut edited) =
            (theirs.into_active_model(), ours.clone().into_active_model());
        (theirs.views, edited.views) = (Set(1), Set(1));
        let mut started = Instant::now();
        let mut lap = |index: usize| {
            times[index].push(std::mem::replace(&mut started, Instant::now()).elapsed())
        };
        plain::Entity::update(theirs).exec(db).await.unwrap();
        lap(0);
        edited.update_checked(db).await.unwrap();
        lap(1);
        ours.soft_delete(db).await.unwrap();
        lap(2);
        ours.undelete(db).await.unwrap();
        lap(3);
    }
    let [floor, others @ ..] = times.map(median);
    for (name, time) in ["update_checked", "soft_delete", "undelete"]
        .iter()
        .zip(others)
    {
        println!("| `{name}` | 1 | {floor:.3} ms | {:.2} |", time / floor);
    }
}

async fn fill(rig: &mut Rig) {
    rig.refill(&format!("INSERT INTO TABLE_ SELECT n + 1, n / 100, n % 100 + 1 FROM generate_series(0, {ROWS} - 1) n")).await;
}

fn print(name: &str, rows: i64, samples: Samples) {
    let [floor, ours, _] = samples.medians();
    println!("| {name} | {rows} | {floor:.3} ms | {:.2} |", ours / floor);
}
