//! Clients that send random transactions, at all isolation levels, and keep a ledger.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use fastrand::Rng;
use orm_triggers::history::set_context;
use orm_triggers::prelude::*;
use sea_orm::IsolationLevel::{ReadCommitted, RepeatableRead, Serializable};
use sea_orm::{DatabaseTransaction, DbErr, RuntimeErr, TransactionTrait};
use tokio::task::JoinSet;

use super::entities::{dense, soft, sparse};
use super::ledger::{Ledger, Transaction};
use super::schema::Numbers;
use super::statements::{Write, random, random_life};
use crate::support::*;

/// The event of a connection that broke.
pub const LOST: &str = "lost connection";

/// Cancelled, terminated, and the three ways in which a server is not up.
const INTERRUPTIONS: [&str; 5] = ["57014", "57P01", "57P02", "57P03", "08006"];

#[derive(Clone)]
pub struct Workload {
    url: String,
    connections: u64,
    statements: u64,
    has_guests: bool,
    numbers: Numbers,
    sent: Arc<AtomicU64>,
}

impl Workload {
    pub fn new(url: &str, connections: u64, statements: u64) -> Self {
        Self {
            url: url.to_owned(),
            connections,
            statements,
            has_guests: false,
            numbers: Numbers::Dense,
            sent: Arc::default(),
        }
    }

    /// Half of the transactions are then those of [`APP`], under random settings.
    pub fn with_guests(self) -> Self {
        Self {
            has_guests: true,
            ..self
        }
    }

    pub fn with_numbers(self, numbers: Numbers) -> Self {
        Self { numbers, ..self }
    }

    /// One that goes on until it is stopped, or for some minutes.
    pub fn endless(url: &str, connections: u64) -> Self {
        Self::new(url, connections, 100_000)
    }

    pub fn stop(&self) {
        self.sent.fetch_add(self.statements, Ordering::Relaxed);
    }

    /// That many statements more. Fails after a minute.
    pub async fn until_it_has_sent(&self, statements: u64) {
        let goal = self.sent.load(Ordering::Relaxed) + statements;
        for _ in 0..6000 {
            if self.sent.load(Ordering::Relaxed) >= goal {
                return;
            }
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
        panic!("the clients have stopped");
    }

    /// From 0 to 1.
    pub fn progress(&self) -> f64 {
        self.sent.load(Ordering::Relaxed) as f64 / self.statements as f64
    }

    pub async fn run(self) -> Ledger {
        static CLIENTS: AtomicU64 = AtomicU64::new(1);
        let mut clients = JoinSet::new();
        for index in 0..self.connections {
            let client = Client {
                rng: Rng::with_seed(seed(0) * 100 + index),
                next_id: (CLIENTS.fetch_add(1, Ordering::Relaxed) << 32) as i64,
                ledger: Ledger::default(),
                workload: self.clone(),
            };
            clients.spawn(client.run());
        }
        let mut ledger = Ledger::default();
        (clients.join_all().await.into_iter()).for_each(|other| ledger.add(other));
        ledger
    }

    /// The same where nothing interferes.
    pub async fn run_in_peace(self) -> Ledger {
        let ledger = self.run().await;
        let mut interruptions = INTERRUPTIONS.iter().chain([&LOST]);
        assert!(
            interruptions.all(|it| ledger.times(it) == 0),
            "{:?}",
            ledger.events
        );
        ledger
    }
}

/// Waits for a server that is recovering, for a minute at most.
pub async fn reconnect(url: &str) -> Session {
    for _ in 0..600 {
        if let Ok(session) = attempt_connect(url).await {
            return session;
        }
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
    connect(url).await
}

struct Client {
    workload: Workload,
    rng: Rng,
    next_id: i64,
    ledger: Ledger,
}

impl Client {
    async fn run(mut self) -> Ledger {
        let mut session = reconnect(&self.workload.url).await;
        while self.workload.progress() < 1.0 {
            self.next_id += 1;
            let mut record = Transaction {
                id: self.next_id,
                is_committed: Some(false),
                versions: Vec::new(),
                deletes: false,
            };
            let result = self.transaction(&session, &mut record).await;
            self.ledger.transactions.push(record);
            // After an interruption, the driver may be wrong about what is still open.
            if result.is_err_and(|error| self.is_interruption(&error)) {
                let _ = session.close().await;
                session = reconnect(&self.workload.url).await;
            }
        }
        self.ledger
    }

    async fn transaction(
        &mut self,
        session: &Session,
        record: &mut Transaction,
    ) -> Result<(), DbErr> {
        let level =
            [ReadCommitted, ReadCommitted, RepeatableRead, Serializable][self.rng.usize(..4)];
        let transaction = session.begin_with_config(Some(level), None).await?;
        let result = self.writes(&transaction, record).await;
        if result.is_err() || self.rng.u8(..10) == 0 {
            self.ledger.count("rollback");
            return transaction.rollback().await.and(result);
        }
        record.is_committed = None;
        transaction.commit().await?;
        record.is_committed = Some(true);
        self.ledger.count("commit");
        Ok(())
    }

    async fn writes(
        &mut self,
        db: &DatabaseTransaction,
        record: &mut Transaction,
    ) -> Result<(), DbErr> {
        if self.workload.has_guests && self.rng.bool() {
            let settings = random_settings(&mut self.rng).replace("SET ", "SET LOCAL ");
            db.attempt(&format!("SET LOCAL ROLE {APP}; {settings}"))
                .await?;
        }
        set_context(db, record.id).await?;
        db.attempt(&format!("INSERT INTO app.receipt VALUES ({})", record.id))
            .await?;
        for step in 0..[1, 1, 1, 2, 2, 4][self.rng.usize(..6)] {
            let title = format!("#{}.{step}", record.id);
            let write = match self.workload.numbers {
                Numbers::Soft if self.rng.u8(..3) == 0 => random_life(&mut self.rng, &title),
                _ => random(&mut self.rng, &title),
            };
            self.workload.sent.fetch_add(1, Ordering::Relaxed);
            self.ledger.count("statement");
            let keys = match self.rng.u8(..4) {
                0 => self.in_savepoint(db, &write).await?,
                _ => send(db, &write, self.workload.numbers).await?,
            };
            if let Write::Sql { table, deletes, .. } = write {
                let deed = if deletes {
                    format!("deleted by {}", record.id)
                } else {
                    title
                };
                record.deletes |= deletes && !keys.is_empty();
                (record.versions).extend(keys.iter().map(|key| format!("{table} {key} {deed}")));
            }
        }
        Ok(())
    }

    /// The transaction goes on if the write fails, or is taken back.
    async fn in_savepoint(
        &mut self,
        db: &DatabaseTransaction,
        write: &Write,
    ) -> Result<Vec<String>, DbErr> {
        let savepoint = db.begin().await?;
        match send(&savepoint, write, self.workload.numbers).await {
            Ok(keys) if self.rng.bool() => return savepoint.commit().await.map(|()| keys),
            Ok(_) => {}
            // A helper has a savepoint of its own, which an interruption may have left open.
            Err(error) if !matches!(write, Write::Sql { .. }) => return Err(error),
            Err(error) => drop(self.is_interruption(&error)),
        }
        self.ledger.count("rollback to savepoint");
        savepoint.rollback().await.map(|()| Vec::new())
    }

    /// Counts the error, and fails on one that no writer should see.
    fn is_interruption(&mut self, error: &DbErr) -> bool {
        use TriggerError::*;
        let from_server = match error {
            DbErr::Conn(RuntimeErr::SqlxError(error))
            | DbErr::Exec(RuntimeErr::SqlxError(error))
            | DbErr::Query(RuntimeErr::SqlxError(error)) => error.as_database_error(),
            DbErr::ConnectionAcquire(_) => None,
            _ if error.trigger_error().is_some() => None,
            _ => panic!("{error}"),
        };
        let event = match (error.trigger_error(), from_server.and_then(|it| it.code())) {
            (
                Some(
                    kind @ (Deadlock | SerializationFailure | Cycle | MissingParent | InvalidPlace
                    | Protected | ReadOnly | RowGone | DeletedParent | NotInList | StaleRow
                    | InvalidTransition),
                ),
                _,
            ) => format!("{kind:?}"),
            // The parent was deleted meanwhile.
            (None, Some(state)) if state == "23503" || INTERRUPTIONS.contains(&&*state) => {
                state.into_owned()
            }
            // PostgreSQL's own fault, in releases that misjudge an updater while it aborts.
            (None, Some(_)) if error.to_string().contains("more than one updating member") => {
                "multixact".to_owned()
            }
            (None, None) => LOST.to_owned(),
            _ => panic!("{error:?}"),
        };
        let is_interruption = event == LOST || INTERRUPTIONS.contains(&&*event);
        self.ledger.count(event);
        is_interruption
    }
}

async fn send(
    db: &DatabaseTransaction,
    write: &Write,
    numbers: Numbers,
) -> Result<Vec<String>, DbErr> {
    match *write {
        Write::Sql { ref text, .. } => return db.attempt_texts(&format!("{text}::text")).await,
        Write::MoveCard {
            card,
            folder,
            position,
        } => match numbers {
            Numbers::Dense => dense::move_card(db, card, folder, position).await?,
            Numbers::Sparse => sparse::move_card(db, card, folder, position).await?,
            Numbers::Soft => soft::move_card(db, card, folder, position).await?,
        },
        Write::MoveFolder { folder, parent } => match numbers {
            Numbers::Dense => dense::move_folder(db, folder, parent).await?,
            Numbers::Sparse => sparse::move_folder(db, folder, parent).await?,
            Numbers::Soft => soft::move_folder(db, folder, parent).await?,
        },
    }
    Ok(Vec::new())
}
