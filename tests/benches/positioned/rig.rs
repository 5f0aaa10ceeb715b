//! Three tables with the same indexes, on one connection, and a clock.

use std::time::{Duration, Instant};

use orm_triggers::prelude::*;
use scratch_postgres::Scratch;
use sqlx::{AssertSqlSafe, Connection, PgConnection};

mod card {
    use orm_triggers::prelude::*;
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
    #[sea_orm(table_name = "ours")]
    #[positioned(group = "list_id")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub list_id: i64,
        pub title: String,
        pub position: Option<i32>,
    }

    #[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

/// `floor` has no triggers.
const TABLES: [&str; 3] = ["floor", "ours", "baseline"];

/// One statement, prepared and with the parameter `$1`, in two spellings.
pub struct Write {
    /// Keeps the order by hand.
    pub by_hand: String,
    /// Leaves that to the triggers. `TABLE_` stands for the table.
    pub plain: String,
}

/// Times for the tables, in the order of [`TABLES`].
#[derive(Default)]
pub struct Samples([Vec<Duration>; 3]);

impl Samples {
    /// In milliseconds.
    pub fn medians(self) -> [f64; 3] {
        self.0.map(|mut times| {
            times.sort();
            times
                .get(times.len() / 2)
                .map_or(f64::NAN, |time| time.as_secs_f64() * 1e3)
        })
    }
}

pub struct Rig {
    connection: PgConnection,
    _scratch: Scratch,
}

impl Rig {
    pub async fn new() -> Self {
        let scratch = Scratch::create().unwrap();
        let mut rig = Self {
            connection: PgConnection::connect(scratch.url()).await.unwrap(),
            _scratch: scratch,
        };
        rig.on_each(
            "CREATE TABLE TABLE_ (id bigint PRIMARY KEY, list_id bigint NOT NULL, title text NOT NULL, position integer)
                 WITH (autovacuum_enabled = off);
             CREATE INDEX ON TABLE_ (list_id, position)",
        )
        .await;
        rig.run(include_str!("baseline.sql")).await;
        let db = sea_orm::Database::connect(rig._scratch.url())
            .await
            .unwrap();
        TriggerSet::new()
            .entity(card::Entity)
            .sync(&db)
            .await
            .unwrap();
        rig
    }

    pub async fn setting(&mut self, name: &str) -> String {
        let query = sqlx::query_scalar("SELECT current_setting($1)").bind(name);
        query.fetch_one(&mut self.connection).await.unwrap()
    }

    /// Fills each table with `lists` lists of `length` rows. Keys count from 1, list by list.
    pub async fn fill(&mut self, lists: i64, length: i64) {
        self.on_each("TRUNCATE TABLE_").await;
        self.on_each(&format!(
            "INSERT INTO TABLE_ SELECT l * {length} + p, l, 'a card', p
             FROM generate_series(0, {lists} - 1) l, generate_series(1, {length}) p ORDER BY 1"
        ))
        .await;
        self.run("VACUUM ANALYZE").await;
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
