//! When a trigger fires, and with whose rights.

/// A kind of statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StatementKind {
    /// `INSERT` or `COPY`
    Insert,
    /// `UPDATE`
    Update,
    /// `DELETE`
    Delete,
    /// `TRUNCATE`
    Truncate,
    /// `INSERT ... ON CONFLICT DO UPDATE`
    Upsert,
}

/// The same where it says what a trigger fires for. That is never an upsert as such.
pub use StatementKind as Operation;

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

impl StatementKind {
    /// In lower case, as attributes spell it.
    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        match self {
            Self::Insert => "insert",
            Self::Update => "update",
            Self::Delete => "delete",
            Self::Truncate => "truncate",
            Self::Upsert => "upsert",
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
