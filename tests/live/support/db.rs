use std::time::Duration;

use orm_triggers::prelude::*;
use scratch_postgres::{Scratch, Server};
use sea_orm::{
    ConnectOptions, ConnectionTrait, Database, DatabaseConnection, DbBackend, DbErr, RuntimeErr,
    Statement,
};
use sqlx::Connection;

/// One connection, so that settings and cached plans carry from statement to statement.
pub type Session = DatabaseConnection;

pub struct Db {
    pub session: Session,
    scratch: Scratch,
}

impl std::ops::Deref for Db {
    type Target = Session;

    fn deref(&self) -> &Session {
        &self.session
    }
}

impl Db {
    pub async fn new(setup: &str) -> Self {
        Self::open(Scratch::create().unwrap(), setup).await
    }

    /// On a server of the test's own.
    pub async fn on(server: &Server, setup: &str) -> Self {
        Self::open(server.database().unwrap(), setup).await
    }

    async fn open(scratch: Scratch, setup: &str) -> Self {
        let session = connect(scratch.url()).await;
        session.run(setup).await;
        Self { session, scratch }
    }

    /// Runs `setup`, then installs the entity's triggers.
    pub async fn with(setup: &str, entity: impl Triggered) -> Self {
        let db = Self::new(setup).await;
        db.sync(entity).await.unwrap();
        db
    }

    /// The `card` table with the lists of [`START`](super::START).
    pub async fn board(entity: impl Triggered) -> Self {
        let db = Self::with(super::CARD, entity).await;
        db.restart().await;
        db
    }

    pub async fn restart(&self) {
        self.run(
            "TRUNCATE card; INSERT INTO card (id, list)
             VALUES ('a', 'A'), ('b', 'A'), ('c', 'A'), ('d', 'A'), ('x', 'B'), ('y', 'B')",
        )
        .await;
    }

    pub async fn sync(&self, entity: impl Triggered) -> Result<(), DbErr> {
        TriggerSet::new().entity(entity).sync(&self.session).await
    }

    /// The triggers are as the set asks, and the rows as they keep them.
    pub async fn assert_current(&self, triggers: &TriggerSet) {
        let mut status = triggers.status(&self.session).await.unwrap();
        status.retain(|it| it.state != orm_triggers::State::Current);
        assert_eq!(status, []);
        assert_eq!(triggers.check(&self.session).await.unwrap(), []);
    }

    /// The `server_version_num`.
    pub async fn release(&self) -> u32 {
        let number = self
            .text("SELECT current_setting('server_version_num')")
            .await;
        number.parse().unwrap()
    }

    /// `MERGE` came with PostgreSQL 15.
    pub async fn has_merge(&self) -> bool {
        self.text("SELECT current_setting('server_version_num')::int >= 150000")
            .await
            == "true"
    }

    pub fn url(&self) -> &str {
        self.scratch.url()
    }

    /// Where to connect as a role that has the superuser's password.
    pub fn url_as(&self, role: &str) -> String {
        self.scratch.url_as(role).unwrap()
    }

    pub async fn another_session(&self) -> Session {
        connect(self.url()).await
    }

    /// Sends `rows` to a `COPY ... FROM STDIN`, on a connection of its own.
    pub async fn copy_in(&self, statement: &str, rows: &str) {
        let mut connection = sqlx::PgConnection::connect(self.url()).await.unwrap();
        let mut copy = connection.copy_in_raw(statement).await.unwrap();
        copy.send(rows.as_bytes()).await.unwrap();
        copy.finish().await.unwrap();
    }

    /// The rows and index entries of `table` that a statement and its triggers read.
    pub async fn reads(&self, table: &str, statement: &str) -> u64 {
        let so_far = format!(
            "SELECT sum(pg_stat_get_xact_tuples_returned(oid)) FROM pg_class WHERE oid = '{table}'::regclass
             OR oid IN (SELECT indexrelid FROM pg_index WHERE indrelid = '{table}'::regclass)"
        );
        self.run("BEGIN; SET LOCAL statement_timeout = '2min'")
            .await;
        let before: u64 = self.text(&so_far).await.parse().unwrap();
        self.run(statement).await;
        let after: u64 = self.text(&so_far).await.parse().unwrap();
        self.run("COMMIT").await;
        after - before
    }

    /// Installation must refuse the table, with SQL after which it succeeds.
    pub async fn assert_fix_works(&self, entity: impl Triggered) {
        let error = self.sync(entity).await.unwrap_err();
        assert_eq!(
            error.trigger_error(),
            Some(TriggerError::UnsuitableTable),
            "{error}"
        );
        assert_eq!(self.our_objects().await, [""; 0]);

        let fix = suggested_fix(&error);
        self.run(&fix).await;
        let retried = self.sync(entity).await;
        retried.unwrap_or_else(|error| panic!("after {fix}: {error}"));
    }

    /// Returns once some session is waiting for a lock.
    pub async fn until_someone_waits(&self) {
        let observer = self.another_session().await;
        let waiting = "SELECT pid FROM pg_stat_activity
                       WHERE datname = current_database() AND wait_event_type = 'Lock'";
        for _ in 0..3000 {
            if !observer.texts(waiting).await.is_empty() {
                return;
            }
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
        panic!("nobody came to wait");
    }
}

pub async fn connect(url: &str) -> Session {
    attempt_connect(url).await.unwrap()
}

pub async fn attempt_connect(url: &str) -> Result<Session, DbErr> {
    let mut options = ConnectOptions::new(url);
    options.max_connections(1).sqlx_logging(false);
    Database::connect(options).await
}

const USERS_TABLES: &str =
    "(SELECT oid, relname FROM pg_class WHERE relkind = 'r' AND relname !~ '^(_ot|seaql|__diesel)'
    AND relnamespace::regnamespace::text !~ '^(pg_|information_schema$)') users";

pub trait Sql: ConnectionTrait + Sized {
    async fn attempt(&self, sql: &str) -> Result<(), DbErr> {
        self.execute_unprepared(sql).await.map(drop)
    }

    async fn run(&self, sql: &str) {
        self.attempt(sql)
            .await
            .unwrap_or_else(|error| panic!("{error}\nin: {sql}"));
    }

    /// The kind of error that a statement fails with.
    async fn refused(&self, sql: &str) -> TriggerError {
        kind(self.attempt(sql).await)
    }

    /// The first column of each row, as text. The query may be a write with `RETURNING`.
    async fn texts(&self, query: &str) -> Vec<String> {
        let query =
            format!("WITH q (value) AS ({query}) SELECT coalesce(value::text, 'NULL') FROM q");
        let rows = self.attempt_texts(&query).await;
        rows.unwrap_or_else(|error| panic!("{error}\nin: {query}"))
    }

    /// The first column of each row, which must be text.
    async fn attempt_texts(&self, query: &str) -> Result<Vec<String>, DbErr> {
        let statement = Statement::from_string(DbBackend::Postgres, query);
        let rows = self.query_all_raw(statement).await?;
        rows.iter().map(|row| row.try_get_by_index(0)).collect()
    }

    /// [`texts`](Self::texts), with spaces between.
    async fn text(&self, query: &str) -> String {
        self.texts(query).await.join(" ")
    }

    /// `A: a b | B: x`. A card that is not at its rank from 1 shows its position: `b@7`.
    async fn lists(&self) -> String {
        self.lists_from(1).await
    }

    async fn lists_from(&self, start: i32) -> String {
        let query = format!(
            "SELECT coalesce(list, 'NULL') || ': ' || string_agg(
                 id || CASE WHEN position = rank THEN '' ELSE '@' || coalesce(position::text, 'NULL') END,
                 ' ' ORDER BY rank)
             FROM (SELECT *, {start} - 1 + row_number() OVER (PARTITION BY list ORDER BY position, id) AS rank
                   FROM card WHERE position IS NOT NULL OR NOT hidden) ranked
             GROUP BY list ORDER BY list COLLATE \"C\""
        );
        self.texts(&query).await.join(" | ")
    }

    /// The rows in the library's working tables with this role, `locks` or `log`.
    async fn working_rows(&self, role: &str) -> usize {
        let tables = format!("SELECT oid::regclass FROM pg_class WHERE relname ~ '^_ot.*_{role}$'");
        let tables = self.texts(&tables).await;
        assert!(!tables.is_empty());
        let mut rows = 0;
        for table in tables {
            rows += self.texts(&format!("SELECT 1 FROM {table}")).await.len();
        }
        rows
    }

    /// The definition of every function, trigger, column and index outside the system schemas.
    async fn catalog(&self) -> Vec<String> {
        self.texts(
            "WITH space AS (SELECT oid FROM pg_namespace WHERE nspname !~ '^pg_|^information_schema$'),
             relation AS (SELECT * FROM pg_class WHERE relnamespace IN (TABLE space) AND relname !~ '^seaql')
             SELECT concat(pg_get_functiondef(oid), proacl, obj_description(oid, 'pg_proc'))
             FROM pg_proc WHERE pronamespace IN (TABLE space)
             UNION ALL SELECT concat(pg_get_triggerdef(oid), tgenabled) FROM pg_trigger WHERE NOT tgisinternal
             UNION ALL SELECT pg_get_indexdef(oid) FROM relation WHERE relkind = 'i'
             UNION ALL SELECT concat_ws(' ', r.oid::regclass, attname, atttypid::regtype)
             FROM relation r JOIN pg_attribute ON attrelid = r.oid
             WHERE relkind = 'r' AND attnum > 0 AND NOT attisdropped
             ORDER BY 1",
        )
        .await
    }

    /// Every row of every table, histories included, but for the library's and the migrator's own.
    async fn rows(&self) -> Vec<String> {
        let mut rows = Vec::new();
        for table in self
            .texts(&format!(
                "SELECT oid::regclass FROM {USERS_TABLES} ORDER BY relname, 1"
            ))
            .await
        {
            rows.extend(
                self.texts(&format!(
                    "SELECT '{table} ' || t::text FROM {table} t ORDER BY 1"
                ))
                .await,
            );
        }
        rows
    }

    /// How many rows and index entries of those tables this session has lately read or written.
    async fn rows_handled(&self) -> u64 {
        let query = format!(
            "SELECT sum(pg_stat_get_xact_tuples_returned(r) + pg_stat_get_xact_tuples_inserted(r)) FROM {USERS_TABLES},
                 unnest(oid || ARRAY(SELECT indexrelid FROM pg_index WHERE indrelid = oid)) r"
        );
        self.text(&query).await.parse().unwrap()
    }

    /// The names of all that the library has installed.
    async fn our_objects(&self) -> Vec<String> {
        self.texts(
            "SELECT name FROM (SELECT proname FROM pg_proc UNION ALL SELECT relname FROM pg_class
             UNION ALL SELECT tgname FROM pg_trigger) o (name) WHERE name ~ '_ot[0-9]_' ORDER BY 1",
        )
        .await
    }
}

impl<C: ConnectionTrait> Sql for C {}

/// The SQL that an error's message ends with.
pub fn suggested_fix(error: &DbErr) -> String {
    let message = error.to_string();
    let fix = message.split_once("run: ").unwrap().1;
    fix[..=fix.rfind(';').unwrap()].to_owned()
}

#[track_caller]
pub fn kind<T: std::fmt::Debug>(result: Result<T, DbErr>) -> TriggerError {
    let error = result.unwrap_err();
    error.trigger_error().unwrap_or_else(|| panic!("{error}"))
}

pub fn sqlstate(error: &DbErr) -> String {
    match error {
        DbErr::Exec(RuntimeErr::SqlxError(error)) | DbErr::Query(RuntimeErr::SqlxError(error)) => {
            error
                .as_database_error()
                .unwrap()
                .code()
                .unwrap()
                .into_owned()
        }
        other => panic!("not from the server: {other}"),
    }
}

pub const IS_SHIFT: &str =
    "(current_setting('orm_triggers.shift', true) = pg_trigger_depth()::text) IS TRUE";

pub async fn add_trigger(db: &Db, name: &str, event: &str, body: &str) {
    db.run(&format!(
        "CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN {body}; RETURN NEW; END $$;
         CREATE TRIGGER {name} {event} EXECUTE FUNCTION {name}()"
    ))
    .await;
}
