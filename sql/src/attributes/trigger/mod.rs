//! `#[trigger]`: a trigger whose body the user wrote.

mod declaration;
mod reads;
mod template;

pub use crate::model::firing::{Level, Operation, Security, Timing};
use crate::unit::{Definition, Draft};
use crate::{Expression, TableSpec, Unit};

/// One `#[trigger]` attribute. The macro has refused what PostgreSQL forbids.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spec {
    /// Tells it from the table's others.
    pub name: String,
    /// Its place among them, which is the order in which they fire.
    pub place: usize,
    /// When it fires.
    pub timing: Timing,
    /// For which writes.
    pub operations: Vec<Operation>,
    /// An update must name one of these columns, if there are any.
    pub of: Vec<String>,
    /// How often it fires.
    pub level: Level,
    /// For which rows.
    pub when: Option<Expression>,
    /// Its variables.
    pub declare: Option<Expression>,
    /// Its statements.
    pub body: Expression,
    /// Whether it waits for the commit.
    pub deferred: bool,
    /// Whose rights it has.
    pub security: Security,
    /// Whether the pause suspends it.
    pub skippable: bool,
}

impl Spec {
    pub(crate) fn name(&self) -> String {
        format!("trigger({})", self.name)
    }

    pub(crate) fn unit(&self, table: &TableSpec, draft: &Draft) -> Unit {
        let install = template::Install::new(self, table, &draft.id);
        draft.define(Definition {
            terms: Some(install.terms()),
            problem: self.problem(),
            ..Definition::plain(&install, &install.columns)
        })
    }
}
