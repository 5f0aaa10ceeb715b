//! `#[trigger]`: a trigger whose body the user wrote.

mod declaration;
mod reads;
mod template;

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

/// When a trigger fires.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Timing {
    /// Before the write.
    Before,
    /// In place of a write to a view.
    InsteadOf,
    /// After the write.
    After,
}

/// A kind of write.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// `INSERT` or `COPY`
    Insert,
    /// `UPDATE`
    Update,
    /// `DELETE`
    Delete,
    /// `TRUNCATE`
    Truncate,
}

/// How often a trigger fires.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Level {
    /// For each row.
    Row,
    /// Once for a statement.
    Statement,
}

/// Whose rights a function has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Security {
    /// Those of the role that writes.
    Invoker,
    /// Those of the table's owner.
    Definer,
}

impl Timing {
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Self::Before => "BEFORE",
            Self::InsteadOf => "INSTEAD OF",
            Self::After => "AFTER",
        }
    }
}

impl Operation {
    /// In lower case, as attributes spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Insert => "insert",
            Self::Update => "update",
            Self::Delete => "delete",
            Self::Truncate => "truncate",
        }
    }

    pub(crate) fn keyword(self) -> String {
        self.name().to_uppercase()
    }

    pub(crate) fn has_old(self) -> bool {
        matches!(self, Self::Update | Self::Delete)
    }

    pub(crate) fn has_new(self) -> bool {
        matches!(self, Self::Insert | Self::Update)
    }
}

impl Level {
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Self::Row => "ROW",
            Self::Statement => "STATEMENT",
        }
    }
}

impl Security {
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Self::Invoker => "INVOKER",
            Self::Definer => "DEFINER",
        }
    }

    /// What follows the table's schema on the search path. Anyone may have put a function in
    /// `public`, which must not get the owner's rights.
    pub(crate) fn other_schemas(self) -> &'static str {
        match self {
            Self::Invoker => "public, pg_temp",
            Self::Definer => "pg_temp",
        }
    }
}

impl Spec {
    pub(crate) fn unit(&self, table: &TableSpec, draft: &Draft) -> Unit {
        let install = template::Install::new(self, table, &draft.id);
        draft.define(Definition {
            terms: Some(install.terms()),
            problem: self.problem(),
            ..Definition::plain(&install, &install.columns)
        })
    }
}
