//! What the clients were told, to hold the database against afterwards.

use std::collections::{BTreeMap, HashSet};

use super::schema::{RECORDED, assert_healthy};
use crate::support::*;

#[derive(Default)]
pub struct Ledger {
    pub transactions: Vec<Transaction>,
    /// How often each thing happened: a statement, a savepoint's rollback, each kind of error.
    pub events: BTreeMap<String, u64>,
}

pub struct Transaction {
    /// Its receipt, and its history context.
    pub id: i64,
    /// `None` if its commit got no answer.
    pub is_committed: Option<bool>,
    /// `table key title` for each row that it wrote, and `table key deleted by id`.
    pub versions: Vec<String>,
    pub deletes: bool,
}

impl Ledger {
    pub fn count(&mut self, event: impl Into<String>) {
        *self.events.entry(event.into()).or_default() += 1;
    }

    pub fn times(&self, event: &str) -> u64 {
        self.events.get(event).copied().unwrap_or(0)
    }

    pub fn add(&mut self, other: Self) {
        self.transactions.extend(other.transactions);
        for (event, times) in other.events {
            *self.events.entry(event).or_default() += times;
        }
    }

    /// All that was committed has its version, and nothing else does. The rows equal their last
    /// versions, so none is missing unless a committed delete says so.
    pub async fn assert_kept(&self, db: &Session) {
        assert_healthy(db).await;
        let receipts = set(db, "SELECT id FROM app.receipt").await;
        let mut committed = Vec::new();
        for transaction in &self.transactions {
            let has_receipt = receipts.contains(&transaction.id.to_string());
            let id = transaction.id;
            assert_ne!(
                transaction.is_committed,
                Some(!has_receipt),
                "transaction {id}"
            );
            committed.extend(has_receipt.then_some(transaction));
        }
        let promised: HashSet<_> = committed
            .iter()
            .flat_map(|it| it.versions.clone())
            .collect();
        let deleters = committed.iter().filter(|it| it.deletes);
        let deleters: HashSet<_> = deleters.map(|it| it.id.to_string()).collect();
        assert!(
            promised.len() > self.transactions.len() / 10,
            "{:?}",
            self.events
        );

        let entries = RECORDED.map(|table| {
            format!(
                "SELECT '{table} ' || id AS row, title, history_op = 'delete' AS is_delete, history_context::text AS writer
                 FROM {table}_history WHERE history_context IS NOT NULL"
            )
        });
        let entries = format!("FROM ({}) e", entries.join(" UNION ALL "));
        let titled = set(
            db,
            &format!("SELECT row || ' ' || title {entries} WHERE title ~ '^#' AND NOT is_delete"),
        )
        .await;
        let deleted = set(
            db,
            &format!("SELECT row || ' deleted by ' || writer {entries} WHERE is_delete"),
        )
        .await;
        let writers = set(db, &format!("SELECT writer {entries}")).await;
        let deleting = set(db, &format!("SELECT writer {entries} WHERE is_delete")).await;
        assert_all_in(&promised, &(&titled | &deleted), "have no version");
        assert_all_in(&titled, &promised, "were not committed");
        assert_all_in(&writers, &receipts, "left versions without committing");
        assert_all_in(&deleting, &deleters, "lost rows without deleting");
    }
}

async fn set(db: &Session, query: &str) -> HashSet<String> {
    db.texts(query).await.into_iter().collect()
}

fn assert_all_in(some: &HashSet<String>, all: &HashSet<String>, problem: &str) {
    let strays: Vec<_> = some.difference(all).take(10).collect();
    assert!(strays.is_empty(), "{strays:?} {problem}");
}
