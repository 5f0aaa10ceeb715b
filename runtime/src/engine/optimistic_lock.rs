//! The helpers of `#[optimistic_lock]`. They name the version in their condition, so a stale row is
//! no error of the server's, and the caller's transaction goes on.

use orm_triggers_sql::identifier;

use super::session::{Outcome, Session};
use super::sql::{Parameters, Sql, Value};
use super::table::{Column, Table, read};
use crate::TriggerError;

/// The attribute, as far as its helpers need it.
#[doc(hidden)]
pub struct LockDefinition {
    pub column: String,
    /// The column of the table's `#[soft_delete]`.
    pub mark: Option<Column>,
}

/// A row, at the version that a writer read.
pub(crate) struct Claim<B> {
    table: Table,
    lock: LockDefinition,
    key: Vec<Value<B>>,
    version: Value<B>,
}

impl<B: Clone + Send + Sync> Claim<B> {
    /// Or the column that `value` does not know.
    pub fn new(
        table: Table,
        lock: LockDefinition,
        value: impl Fn(&str) -> Option<Value<B>>,
    ) -> Result<Self, String> {
        if let Some(lacking) = table.key.iter().find(|column| value(column).is_none()) {
            return Err(lacking.clone());
        }
        Ok(Self {
            key: read(&table.key, &value),
            version: value(&lock.column).ok_or_else(|| lock.column.clone())?,
            table,
            lock,
        })
    }

    /// A condition that finds the row, if it is still at that version.
    pub fn holds(&self) -> Sql<B> {
        self.sql(|holds| holds.to_owned())
    }

    pub async fn delete<S: Session<Bound = B>>(&self, session: &mut S) -> Outcome<S, ()> {
        let table = self.table.name.quoted();
        let delete = self.sql(|holds| match &self.lock.mark {
            // The count of a DELETE would not say whether it marked the row.
            Some(mark) => format!(
                "UPDATE {table} SET {column} = {now} WHERE {holds}",
                column = identifier(&mark.name),
                now = mark.kind.of("now()"),
            ),
            None => format!("DELETE FROM {table} WHERE {holds}"),
        });
        match session.execute(delete).await? {
            0 => Err(self.failure(session).await),
            _ => Ok(()),
        }
    }

    /// Why a write found no row.
    pub async fn failure<S: Session<Bound = B>>(&self, session: &mut S) -> S::Error {
        let (table, mut parameters) = (&self.table, Parameters::new());
        let query = format!(
            "SELECT concat({}) FROM {} WHERE {}{}",
            table.column(&self.lock.column),
            table.name.quoted(),
            table.is(&self.key, &mut parameters),
            self.and_kept(),
        );
        let read = self.version.to_string();
        let (kind, problem) = match session.text(parameters.sql(&query)).await {
            Err(error) => return error,
            Ok(None) => return table.row_gone::<S>(&self.key),
            Ok(Some(stored)) if stored == read => (
                TriggerError::RowGone,
                "was not written; a policy or a trigger keeps it from that".to_owned(),
            ),
            Ok(Some(stored)) => (
                TriggerError::StaleRow,
                format!("is at version {stored}, but the writer read {read}; read it again"),
            ),
        };
        table.row_error::<S>(&self.key, kind, &problem)
    }

    fn sql(&self, around: impl FnOnce(&str) -> String) -> Sql<B> {
        let (table, mut parameters) = (&self.table, Parameters::new());
        let (row, column) = (
            table.is(&self.key, &mut parameters),
            table.column(&self.lock.column),
        );
        let holds = format!("{row} AND {column} = {}", parameters.value(&self.version));
        parameters.sql(&around(&(holds + &self.and_kept())))
    }

    /// More of a condition. A row that is soft-deleted counts as gone.
    fn and_kept(&self) -> String {
        let marks = self.lock.mark.iter().map(|it| self.table.column(&it.name));
        marks.map(|mark| format!(" AND {mark} IS NULL")).collect()
    }
}

#[diagnostic::on_unimplemented(
    message = "a version cannot be of type `{Self}`",
    label = "`#[optimistic_lock]` needs `i16`, `i32` or `i64` here"
)]
pub trait Version {}

#[diagnostic::do_not_recommend]
impl Version for i16 {}
#[diagnostic::do_not_recommend]
impl Version for i32 {}
#[diagnostic::do_not_recommend]
impl Version for i64 {}

#[doc(hidden)]
pub const fn is_version<T: Version>() {}
