//! Three tables with the same indexes, on one connection, and a clock.

use std::time::{Duration, Instant};

use orm_triggers::prelude::*;
use scratch_postgres::Scratch;
use sqlx::{AssertSqlSafe, Connection, PgConnection};

const BASELINE_ROUNDS: i64 = 20;

/// `floor` has no triggers.
const TABLES: [&str; 3] = ["floor", "ours", "baseline"];

/// One statement, prepared and with the parameter `$1`, in two spellings.
pub struct Write {
    /// Keeps the order by hand.
    pub by_hand: String,
    /// Leaves that to the triggers. `TABLE_` stands for the table.
    pub plain: String,
}

pub fn write(by_hand: &str, plain: &str) -> Write {
    Write {
        by_hand: by_hand.to_owned(),
        plain: plain.to_owned(),
    }
}

/// Times for the tables, in the order of [`TABLES`].
#[derive(Default)]
pub struct Samples([Vec<Duration>; 3]);

impl Samples {
    /// In milliseconds.
    pub fn medians(self) -> [f64; 3] {
        self.0.map(median)
    }

    /// A row under [`print_header`]. NaN is no target.
    pub fn print(self, name: &str, target: f64) {
        let [floor, ours, baseline] = self.medians();
        let (ours, baseline) = (ours / floor, baseline / floor);
        let row = format!("| {name} | {floor:.3} ms | {ours:.2} | {target} | {baseline:.1} |");
        println!("{}", row.replace("NaN", "-"));
    }
}

/// In milliseconds.
pub fn median(mut times: Vec<Duration>) -> f64 {
    times.sort();
    let middle = times.get(times.len() / 2);
    middle.map_or(f64::NAN, |time| time.as_secs_f64() * 1e3)
}

pub fn print_header() {
    println!(
        "\n| write | floor | triggers / floor | target | baseline / floor |\n|---|--:|--:|--:|--:|"
    );
}

pub fn print_growth_header() {
    println!(
        "\n| one statement | time | for ten times the rows | growth (target 13) | the floor's |\n|---|--:|--:|--:|--:|"
    );
}

pub fn print_growth(name: &str, small: Samples, large: Samples) {
    let ([floor, small, _], [large_floor, large, _]) = (small.medians(), large.medians());
    let (growth, floors) = (large / small, large_floor / floor);
    println!("| {name} | {small:.0} ms | {large:.0} ms | {growth:.1} | {floors:.1} |");
}

pub struct Rig {
    connection: PgConnection,
    scratch: Scratch,
}

impl Rig {
    /// `table` creates `TABLE_`, and `baseline` the triggers of that table.
    pub async fn new(feature: &str, table: &str, baseline: &str, triggers: TriggerSet) -> Self {
        let scratch = Scratch::create().unwrap();
        Self::on(scratch, feature, table, baseline, triggers).await
    }

    /// The same in a database of the caller's choice.
    pub async fn on(
        scratch: Scratch,
        feature: &str,
        table: &str,
        baseline: &str,
        triggers: TriggerSet,
    ) -> Self {
        let mut rig = Self {
            connection: PgConnection::connect(scratch.url()).await.unwrap(),
            scratch,
        };
        rig.on_each(table).await;
        rig.run(baseline).await;
        rig.install(triggers).await;

        let server = "SELECT concat(current_setting('server_version'), ', fsync ', current_setting('fsync'))";
        let server: String = sqlx::query_scalar(server)
            .fetch_one(&mut rig.connection)
            .await
            .unwrap();
        println!("\n# {feature}\n\nPostgreSQL {server}; medians of interleaved runs");
        rig
    }

    pub async fn install(&mut self, triggers: TriggerSet) {
        let db = sea_orm::Database::connect(self.scratch.url())
            .await
            .unwrap();
        triggers.sync(&db).await.unwrap();
    }

    pub fn url(&self) -> &str {
        self.scratch.url()
    }

    /// Forgets all plans.
    pub async fn reconnect(&mut self) {
        self.connection = self.another_connection().await;
    }

    pub async fn another_connection(&self) -> PgConnection {
        PgConnection::connect(self.scratch.url()).await.unwrap()
    }

    /// Empties each table and runs `insert` on it, with no trigger firing.
    pub async fn refill(&mut self, insert: &str) {
        let quietly = "SET LOCAL session_replication_role = replica";
        self.on_each(&format!("{quietly}; TRUNCATE TABLE_ CASCADE; {insert}"))
            .await;
        self.run("VACUUM ANALYZE").await;
    }

    /// The array that a query returns.
    pub async fn numbers<const N: usize>(&mut self, query: &str) -> [i64; N] {
        let query = sqlx::query_scalar(AssertSqlSafe(query));
        query.fetch_one(&mut self.connection).await.unwrap()
    }

    /// Runs two writes in turn, with the parameter that `key` makes of the round's number.
    pub async fn pairs(
        &mut self,
        rounds: i64,
        writes: [&Write; 2],
        key: impl Fn(i64) -> i64,
    ) -> [Samples; 2] {
        let mut samples = <[Samples; 2]>::default();
        for round in 1..=rounds {
            for (write, samples) in writes.iter().zip(&mut samples) {
                self.time(write, key(round), round as usize, samples).await;
            }
        }
        for round in 1..=BASELINE_ROUNDS {
            for (write, samples) in writes.iter().zip(&mut samples) {
                self.time_baseline(write, key(round), samples).await;
            }
        }
        self.assert_same_rows().await;
        samples
    }

    /// Runs the write on the floor and on our table. `turn` alternates which goes first.
    pub async fn time(
        &mut self,
        write: &Write,
        parameter: i64,
        turn: usize,
        samples: &mut Samples,
    ) {
        for table in [turn % 2, (turn + 1) % 2] {
            samples.0[table].push(self.time_on(table, write, parameter).await);
        }
    }

    /// The same, for a baseline that costs about as much as the others.
    pub async fn time_all(
        &mut self,
        write: &Write,
        parameter: i64,
        turn: usize,
        samples: &mut Samples,
    ) {
        for table in (turn..turn + TABLES.len()).map(|it| it % TABLES.len()) {
            samples.0[table].push(self.time_on(table, write, parameter).await);
        }
    }

    /// Kept apart from [`time`](Self::time), or its scans would cool the caches of whoever is next.
    pub async fn time_baseline(&mut self, write: &Write, parameter: i64, samples: &mut Samples) {
        samples.0[2].push(self.time_on(2, write, parameter).await);
    }

    async fn time_on(&mut self, table: usize, write: &Write, parameter: i64) -> Duration {
        let sql = if table == 0 {
            &write.by_hand
        } else {
            &write.plain
        };
        let query =
            sqlx::query(AssertSqlSafe(sql.replace("TABLE_", TABLES[table]))).bind(parameter);
        let started = Instant::now();
        query.execute(&mut self.connection).await.unwrap();
        started.elapsed()
    }

    /// The comparison is only fair if the floor's SQL had the same effect.
    pub async fn assert_same_rows(&mut self) {
        let query = "SELECT count(*) FROM ((TABLE floor EXCEPT TABLE ours) UNION ALL (TABLE ours EXCEPT TABLE floor)) d";
        let differing: i64 = sqlx::query_scalar(query)
            .fetch_one(&mut self.connection)
            .await
            .unwrap();
        assert_eq!(differing, 0, "the floor and the triggers disagree");
    }

    pub async fn run(&mut self, sql: &str) {
        sqlx::raw_sql(AssertSqlSafe(sql))
            .execute(&mut self.connection)
            .await
            .unwrap();
    }

    async fn on_each(&mut self, sql: &str) {
        for table in TABLES {
            self.run(&sql.replace("TABLE_", table)).await;
        }
    }
}
