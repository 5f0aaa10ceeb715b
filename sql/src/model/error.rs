//! The kinds of failure, and how each is recognised once it has become text.

use std::fmt::Display;

/// What went wrong, in a form to `match` on. The error it came from has the details.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TriggerError {
    /// Two transactions waited for each other, and this one was cancelled (40P01). Retry it.
    Deadlock,
    /// The transaction's snapshot is out of date (40001). Retry it.
    SerializationFailure,
    /// A row that a helper needs is not in the table, or is soft-deleted.
    RowGone,
    /// The row is in no list, because its `skip_if` field is set, or it is soft-deleted.
    NotInList,
    /// The keys given to `reorder` repeat, or belong to several lists.
    InvalidOrder,
    /// A user's trigger cancelled or altered the renumbering of a row (27000).
    ShiftBlocked,
    /// A helper was called while upkeep is paused.
    Paused,
    /// The table's triggers are not installed, or are disabled.
    NotInstalled,
    /// The connection is not to PostgreSQL.
    NotPostgres,
    /// The entity's table does not exist (42P01).
    MissingTable,
    /// A column that an attribute names does not exist (42703).
    MissingColumn,
    /// Something about the table would fight the triggers (55000).
    UnsuitableTable,
    /// Two entities define the same attribute of one table differently.
    ConflictingEntities,
    /// A migration or an installed object is of a format that this release cannot read.
    UnknownFormat,
    /// A node would be its own ancestor (23514).
    Cycle,
    /// A node's parent does not exist, or is in another tree (23503).
    MissingParent,
    /// A left key is outside the tree, or inside the node's own subtree (22023).
    InvalidPlace,
    /// With `on_delete = "restrict"`, a node that has children was deleted (23001).
    HasChildren,
    /// A node was placed by hand in a tree that has `order_by` (55000).
    KeptSorted,
    /// An attribute's SQL, a column's type, or the history's context does not fit the database (42000).
    InvalidValue,
    /// The entity's relations do not say which row a `#[cascade_touch]` is to touch.
    UnknownRelation,
    /// The history has no such version; it may have been pruned.
    VersionGone,
    /// A deleted row cannot come back without a value for a column that its history lacks.
    MissingValue,
    /// `#[protect]` refused a write (23000).
    Protected,
    /// `#[read_only]` refused a change (23000).
    ReadOnly,
    /// A value written to a view's lookup matches no row (23503).
    NoMatch,
    /// It matches several, or a view's key does (21000).
    AmbiguousMatch,
    /// An event trigger can only be installed by a superuser (42501).
    NeedsSuperuser,
    /// A write would go unseen by a `#[partitioned]` table's triggers: it names a partition, or is a
    /// `MERGE` that moves a row to another (42809).
    PartitionWrite,
    /// An installation gave up waiting for a table that another transaction was using (55P03).
    LockTimeout,
    /// This release of PostgreSQL hid rows of a `MERGE` from the triggers (0A000).
    OutdatedServer,
    /// While a key's check was deferred, two rows shared it that a list or tree cannot tell apart (23505).
    SharedKey,
    /// A node would be at a level beyond `max_depth` (23514).
    TooDeep,
    /// A row that is not soft-deleted would have a parent that is (23503).
    DeletedParent,
    /// The row has changed since the version that the writer read (55000). Read it again.
    StaleRow,
    /// `#[state_machine]` refused a first state or a step (23514).
    InvalidTransition,
}

use TriggerError::*;

/// Each kind with its label and SQLSTATE. Installed functions hold both, so neither may change.
const KINDS: [(TriggerError, &str, &str); 36] = [
    (Deadlock, "deadlock", "40P01"),
    (SerializationFailure, "serialization-failure", "40001"),
    (RowGone, "row-gone", "P0002"),
    (NotInList, "not-in-list", "55000"),
    (InvalidOrder, "invalid-order", "22023"),
    (ShiftBlocked, "shift-blocked", "27000"),
    (Paused, "paused", "55000"),
    (NotInstalled, "not-installed", "55000"),
    (NotPostgres, "not-postgres", "0A000"),
    (MissingTable, "missing-table", "42P01"),
    (MissingColumn, "missing-column", "42703"),
    (UnsuitableTable, "unsuitable-table", "55000"),
    (ConflictingEntities, "conflicting-entities", "42710"),
    (UnknownFormat, "unknown-format", "0A000"),
    (Cycle, "cycle", "23514"),
    (MissingParent, "missing-parent", "23503"),
    (InvalidPlace, "invalid-place", "22023"),
    (HasChildren, "has-children", "23001"),
    (KeptSorted, "kept-sorted", "55000"),
    (InvalidValue, "invalid-value", "42000"),
    (UnknownRelation, "unknown-relation", "42830"),
    (VersionGone, "version-gone", "P0002"),
    (MissingValue, "missing-value", "23502"),
    (Protected, "protected", "23000"),
    (ReadOnly, "read-only", "23000"),
    (NoMatch, "no-match", "23503"),
    (AmbiguousMatch, "ambiguous-match", "21000"),
    (NeedsSuperuser, "needs-superuser", "42501"),
    (PartitionWrite, "partition-write", "42809"),
    (LockTimeout, "lock-timeout", "55P03"),
    (OutdatedServer, "outdated-server", "0A000"),
    (SharedKey, "shared-key", "23505"),
    (TooDeep, "too-deep", "23514"),
    (DeletedParent, "deleted-parent", "23503"),
    (StaleRow, "stale-row", "55000"),
    (InvalidTransition, "invalid-transition", "23514"),
];

impl TriggerError {
    /// Whether running the whole transaction again can succeed.
    pub fn is_retryable(self) -> bool {
        matches!(self, Deadlock | SerializationFailure)
    }

    /// The text of an error of this kind.
    #[doc(hidden)]
    pub fn message(self, detail: impl Display) -> String {
        format!("{}{detail}", self.prefix())
    }

    /// The kind of an error with this text and, if the server raised it, this SQLSTATE.
    #[doc(hidden)]
    pub fn recognise(sqlstate: Option<&str>, message: &str) -> Option<Self> {
        KINDS.iter().map(|&(kind, ..)| kind).find(|kind| {
            message.starts_with(&kind.prefix())
                || kind.is_retryable() && sqlstate == Some(kind.sqlstate())
        })
    }

    /// A statement that fails with an error of this kind.
    #[doc(hidden)]
    pub fn raised(self, detail: impl Display) -> String {
        let (state, message) = (
            self.sqlstate(),
            crate::text::quote::literal(&self.message(detail)),
        );
        format!(
            "DO $body$ BEGIN RAISE USING ERRCODE = '{state}', MESSAGE = {message}; END $body$;\n"
        )
    }

    /// Opens a `RAISE`. A template goes on with `|| 'the message';`.
    pub(crate) fn raise(self) -> String {
        let (state, prefix) = (self.sqlstate(), self.prefix());
        format!("RAISE USING ERRCODE = '{state}', MESSAGE = '{prefix}'")
    }

    fn prefix(self) -> String {
        format!("orm-triggers [{}]: ", self.label())
    }

    pub(crate) fn label(self) -> &'static str {
        self.codes().0
    }

    fn sqlstate(self) -> &'static str {
        self.codes().1
    }

    fn codes(self) -> (&'static str, &'static str) {
        let found = KINDS.iter().find(|&&(kind, ..)| kind == self);
        found.map_or(("error", "P0001"), |&(_, label, state)| (label, state))
    }
}
