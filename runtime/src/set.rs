//! The annotated entities of an application.

use orm_triggers_sql::{EventTrigger, Invariant, TableSpec};
use sea_orm::{ConnectionTrait, DbErr, TransactionTrait};

use crate::{Triggered, Violation, entity, invariant};

/// The annotated entities of an application, to act on together.
#[derive(Clone, Debug, Default)]
pub struct TriggerSet {
    pub(crate) tables: Vec<TableSpec>,
    pub(crate) events: Vec<EventTrigger>,
}

impl TriggerSet {
    /// An empty set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an entity.
    #[must_use]
    pub fn entity<E: Triggered>(mut self, _entity: E) -> Self {
        let spec = entity::spec::<E>();
        if !self.tables.contains(&spec) {
            self.tables.push(spec);
        }
        self
    }

    /// Adds a trigger on DDL.
    #[must_use]
    pub fn event_trigger(mut self, trigger: EventTrigger) -> Self {
        self.events.push(trigger);
        self
    }

    /// Finds the data that breaks an attribute's invariant. It only reads, and needs no triggers.
    ///
    /// A role from which row-level security hides rows gets an error instead of false findings.
    pub async fn check<C>(&self, db: &C) -> Result<Vec<Violation>, DbErr>
    where
        C: ConnectionTrait + TransactionTrait,
    {
        let mut violations = Vec::new();
        for invariant in self.invariants() {
            violations.extend(invariant::check(db, &invariant).await?);
        }
        Ok(violations)
    }

    /// Mends what [`check`](Self::check) finds, and returns the number of rows written.
    ///
    /// A damaged list is renumbered in its present order, with ties broken by key and rows without
    /// a position last. A tree is numbered from its parent column, and orphans and cycles are an
    /// error. A history records how the rows differ from their versions, and blocks writers if any
    /// does. It works during a [`pause`](crate::pause), and beside other writers.
    pub async fn repair<C>(&self, db: &C) -> Result<u64, DbErr>
    where
        C: ConnectionTrait + TransactionTrait,
    {
        let mut written = 0;
        for invariant in self.invariants() {
            written += invariant::repair(db, &invariant).await?;
        }
        Ok(written)
    }

    pub(crate) fn invariants(&self) -> Vec<Invariant> {
        self.tables.iter().flat_map(TableSpec::invariants).collect()
    }
}
