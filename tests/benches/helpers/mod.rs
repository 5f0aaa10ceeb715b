//! The Rust helpers, in the parts `calls`, `crowd` and `reorder`.

mod cases;
mod clients;

use std::time::{Duration, Instant};

use fastrand::Rng;
use orm_triggers::prelude::*;
use scratch_postgres::Relay;
use sea_orm::{ConnectionTrait, DatabaseConnection, DbBackend, Statement};
use tokio::task::JoinSet;

use self::cases::{Case, card};
use self::clients::{Client, pool};
use crate::rig::{Rig, median};
use crate::{Parts, nested_set, positioned};

const LINK: Duration = Duration::from_millis(1);
const ROUNDS: usize = 200;

const CLIENTS: u64 = 8;
const MOVES: usize = 150;
/// PostgreSQL plans a statement anew for its first five runs.
const WARM_UP: usize = 10;
const CROWD_ROUNDS: usize = 5;

pub async fn run(parts: Parts<'_>) {
    let triggers = TriggerSet::new().entity(positioned::card::Entity);
    let mut lists = Rig::new("helpers", positioned::TABLE, "SELECT", triggers).await;
    if parts.has("calls") {
        positioned::fill(&mut lists, 10, 100).await;
        calls(&mut lists, &cases::of_lists()).await;

        let triggers = TriggerSet::new().entity(nested_set::node::Entity);
        let mut trees = Rig::new("helpers of trees", nested_set::TABLE, "SELECT", triggers).await;
        nested_set::plant(&mut trees, 111, nested_set::BUSHY).await;
        nested_set::fill(&mut trees, 10).await;
        calls(&mut trees, &cases::of_trees()).await;
    }
    if parts.has("crowd") {
        crowd(&mut lists).await;
    }
    if parts.has("reorder") {
        long_orders(&mut lists).await;
    }
}

/// Each helper and its floor take turns on one connection.
async fn calls(rig: &mut Rig, pairs: &[[Case; 2]]) {
    let relay = Relay::to(rig.url(), LINK).unwrap();
    let mut clients = Vec::new();
    for url in [rig.url(), relay.url()] {
        clients.extend([Client::sea_orm(url).await, Client::diesel(url)]);
    }
    println!(
        "\n| helper / floor (floor in ms) | SeaORM | Diesel | SeaORM, 1 ms away | Diesel, 1 ms away |"
    );
    println!("|---|--:|--:|--:|--:|");
    for pair in pairs {
        let mut cells = [String::new(), String::new()];
        for client in &mut clients {
            rig.run("VACUUM").await;
            let mut times = <[[Vec<Duration>; 2]; 2]>::default();
            for round in 0..ROUNDS {
                for (case, times) in pair.iter().zip(&mut times) {
                    for side in [round % 2, (round + 1) % 2] {
                        let started = Instant::now();
                        match side {
                            0 => client.send(&case.floor).await,
                            _ => client.call(case.call).await,
                        }
                        times[side].push(started.elapsed());
                    }
                }
            }
            for (cell, times) in cells.iter_mut().zip(times) {
                let [floor, ours] = times.map(median);
                *cell += &format!(" {:.1} ({floor:.2}) |", ours / floor);
            }
        }
        for (case, cells) in pair.iter().zip(cells) {
            case.name.inspect(|name| println!("| {name} |{cells}"));
        }
        rig.assert_same_rows().await;
    }
}

/// Clients across the link move random rows of one list of 30.
async fn crowd(rig: &mut Rig) {
    rig.run(include_str!("locked_move.sql")).await;
    let relay = Relay::to(rig.url(), LINK).unwrap();
    let mut times = [Vec::new(), Vec::new()];
    for round in 0..2 * CROWD_ROUNDS {
        positioned::fill(rig, 10, 30).await;
        let (is_ours, mut clients, mut pools) = (round % 2 == 1, JoinSet::new(), Vec::new());
        for seed in 0..CLIENTS {
            let (db, mut rng) = (pool(relay.url()).await, Rng::with_seed(seed));
            move_at_random(&db, &mut rng, is_ours, WARM_UP).await;
            pools.push((db, rng));
        }
        let started = Instant::now();
        for (db, mut rng) in pools {
            clients.spawn(async move { move_at_random(&db, &mut rng, is_ours, MOVES).await });
        }
        clients.join_all().await;
        times[round % 2].push(started.elapsed());
    }
    let [floor, ours] = times.map(median);
    println!(
        "\n{CLIENTS} clients, {MOVES} moves each, 1 ms away: {ours:.0} ms, {:.2} times the locked statement (target 2)",
        ours / floor
    );
}

async fn move_at_random(db: &DatabaseConnection, rng: &mut Rng, is_ours: bool, moves: usize) {
    for _ in 0..moves {
        let (id, position) = (rng.i64(1..=30), rng.i64(1..=30));
        if is_ours {
            card(id).move_to(db, position).await.unwrap();
        } else {
            let (call, values) = (
                "SELECT * FROM locked_move($1, $2)",
                [id.into(), position.into()],
            );
            let call = Statement::from_sql_and_values(DbBackend::Postgres, call, values);
            db.query_all_raw(call).await.unwrap();
        }
    }
}

/// Reverses a whole list.
async fn long_orders(rig: &mut Rig) {
    println!("\n| keys | reorder | floor | ratio |\n|--:|--:|--:|--:|");
    let db = pool(rig.url()).await;
    for length in [10_000, 100_000] {
        let mut times = [Vec::new(), Vec::new()];
        for _ in 0..3 {
            positioned::fill(rig, 1, length).await;
            let started = Instant::now();
            let by_hand =
                format!("UPDATE floor SET position = {length} + 1 - position RETURNING *");
            db.query_all_raw(Statement::from_string(DbBackend::Postgres, by_hand))
                .await
                .unwrap();
            times[0].push(started.elapsed());
            let started = Instant::now();
            positioned::card::Entity::reorder(&db, (1..=length).rev())
                .await
                .unwrap();
            times[1].push(started.elapsed());
        }
        rig.assert_same_rows().await;
        let [floor, ours] = times.map(median);
        println!(
            "| {length} | {ours:.0} ms | {floor:.0} ms | {:.1} |",
            ours / floor
        );
    }
}
