//! Projects hold trees of folders, which are also in a list, and folders hold lists of cards.

use orm_triggers::State;
use orm_triggers::prelude::*;
use scratch_postgres::Server;

pub use super::entities::dense::{card, folder, triggers};
use super::entities::{dense, soft, sparse};
use crate::history::support::Past;
use crate::support::*;

pub const TABLES: &str = include_str!("schema.sql");
pub const RECORDED: [&str; 3] = ["app.project", "app.folder", "app.card"];

pub const PROJECTS: i32 = 30;
pub const FOLDERS: i32 = 150;
pub const CARDS: i32 = 900;

/// Which of the sets of entities a database has.
#[derive(Clone, Copy)]
pub enum Numbers {
    Dense,
    Sparse,
    /// Dense, with soft deletes, versions and states.
    Soft,
}

impl Numbers {
    pub async fn of(db: &Session) -> Self {
        let column = "SELECT pg_typeof((NULL::app.card).position)";
        let is_soft = "SELECT 1 FROM pg_attribute WHERE attname = 'deleted_at' LIMIT 1";
        match &*db.text(column).await {
            _ if db.text(is_soft).await == "1" => Self::Soft,
            "bigint" => Self::Sparse,
            _ => Self::Dense,
        }
    }

    pub fn triggers(self) -> TriggerSet {
        match self {
            Self::Dense => dense::triggers(),
            Self::Sparse => sparse::triggers(),
            Self::Soft => soft::triggers(),
        }
    }
}

/// One of the test's own, on which a deadlock does not take a second.
pub fn server(settings: &[&str]) -> Server {
    Server::start(&[&["deadlock_timeout=10ms"], settings].concat()).unwrap()
}

/// The tables and their triggers.
pub async fn empty(server: &Server) -> Db {
    let db = Db::on(server, TABLES).await;
    triggers().sync(&*db).await.unwrap();
    db
}

pub async fn populated(server: &Server) -> Db {
    let db = empty(server).await;
    populate(&db).await;
    db
}

/// Two thirds of the keys are in use.
pub async fn populate(db: &Session) {
    db.run(&format!(
        "INSERT INTO app.project SELECT n, 'first' FROM generate_series(1, {PROJECTS}) n;
         INSERT INTO app.folder (id, project_id, parent_id, title)
         SELECT n, (n - 1) % {PROJECTS} + 1, CASE WHEN n > {PROJECTS} THEN n - {PROJECTS} END, 'first'
         FROM generate_series(1, {FOLDERS} * 2 / 3) n;
         INSERT INTO app.card (id, folder_id, title)
         SELECT n, n % ({FOLDERS} * 2 / 3) + 1, 'first' FROM generate_series(1, {CARDS} * 2 / 3) n"
    ))
    .await;
}

pub async fn assert_healthy(db: &Session) {
    let triggers = Numbers::of(db).await.triggers();
    assert_eq!(triggers.check(db).await.unwrap(), []);
    let mut status = triggers.status(db).await.unwrap();
    assert!(!status.is_empty());
    status.retain(|it| it.state != State::Current);
    assert_eq!(status, []);
    assert_eq!(db.working_rows("log").await, 0);
    for table in RECORDED {
        db.assert_sound(table).await;
    }
}

/// Every row and every version.
pub async fn contents(db: &Session) -> Vec<String> {
    let mut rows = Vec::new();
    for table in RECORDED {
        rows.extend(
            db.texts(&format!("SELECT t FROM {table} t ORDER BY id"))
                .await,
        );
        let history = format!("SELECT h FROM {table}_history h ORDER BY history_id");
        rows.extend(db.texts(&history).await);
    }
    rows
}

#[tokio::test]
async fn one_statement_goes_through_every_attribute() {
    let db = Db::new(TABLES).await;
    triggers().sync(&*db).await.unwrap();
    db.run(
        "INSERT INTO app.project VALUES (1, 'p');
         INSERT INTO app.folder (id, project_id, parent_id, title) VALUES (1, 1, NULL, 'f'), (2, 1, 1, 'g');
         INSERT INTO app.card (id, folder_id, title) VALUES (6, 2, 'a'), (7, 2, 'b')",
    )
    .await;
    let cards =
        "SELECT concat(id, 'v', version) FROM app.card WHERE folder_id = 2 ORDER BY position";
    assert_eq!(db.text(cards).await, "1007v1 2002v1 6v1 7v1");

    let finish = "UPDATE app.card SET done = true WHERE id = 2002";
    let entries = db.recorded_in("app.card", "id, position", finish).await;
    assert_eq!(entries, "update 2002 4*");
    assert_eq!(db.text(cards).await, "1007v1 6v1 7v1 2002v3");
    let touched = "SELECT title FROM (SELECT title, updated_at FROM app.project
                       UNION ALL SELECT title, updated_at FROM app.folder) t
                   WHERE updated_at = (SELECT max(updated_at) FROM app.card) ORDER BY 1";
    assert_eq!(db.text(touched).await, "g p");

    db.run("UPDATE app.card SET locked = true WHERE id = 6")
        .await;
    let cascade = db.attempt("DELETE FROM app.folder WHERE id = 1").await;
    assert_eq!(
        cascade.unwrap_err().trigger_error(),
        Some(TriggerError::Protected)
    );
    assert_healthy(&db).await;
}
