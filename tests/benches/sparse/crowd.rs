//! Plain moves that collide in one short list.

use fastrand::Rng;
use sqlx::AssertSqlSafe;
use tokio::task::JoinSet;

use super::Kind;

const CLIENTS: u64 = 8;
const ROWS: i64 = 30;

pub async fn run() {
    let rig = Kind::List.rig(ROWS).await;
    println!("\n| {CLIENTS} clients, a list of {ROWS} | moves | deadlocks in 1,000 (target 1) |");
    for (name, table, moves) in [("sparse", "ours", 2500), ("dense", "baseline", 100)] {
        let mut clients = JoinSet::new();
        for client in 0..CLIENTS {
            let mut connection = rig.another_connection().await;
            let update = format!(
                "UPDATE {table} SET position = (SELECT position FROM {table} WHERE id = $2) WHERE id = $1"
            );
            clients.spawn(async move {
                let impatient = sqlx::raw_sql("SET deadlock_timeout = '10ms'");
                impatient.execute(&mut connection).await.unwrap();
                let (mut rng, mut deadlocks) = (Rng::with_seed(client), 0);
                for _ in 0..moves {
                    let query = sqlx::query(AssertSqlSafe(&*update))
                        .bind(rng.i64(1..=ROWS))
                        .bind(rng.i64(1..=ROWS));
                    if let Err(error) = query.execute(&mut connection).await {
                        assert_eq!(
                            error
                                .as_database_error()
                                .and_then(|it| it.code())
                                .as_deref(),
                            Some("40P01")
                        );
                        deadlocks += 1;
                    }
                }
                deadlocks
            });
        }
        let (deadlocks, moves) = (
            clients.join_all().await.iter().sum::<u64>(),
            moves * CLIENTS,
        );
        println!(
            "| {name} | {moves} | {:.2} |",
            deadlocks as f64 * 1000.0 / moves as f64
        );
    }
    Kind::List.assert_sound(&rig).await;
}
