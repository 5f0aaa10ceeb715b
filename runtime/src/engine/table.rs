//! A table as the helpers see it, and the conditions and reads that all of them use.

use orm_triggers_sql::{StampKind, TableName, identifier};

use super::session::{Outcome, Reader, Session};
use super::sql::{Parameters, Selection, Value};
use crate::TriggerError;

/// A column, as its ORM declares it.
#[doc(hidden)]
pub struct Column {
    pub name: String,
    pub(crate) declared_type: String,
    pub(crate) is_optional: bool,
    pub(crate) is_boolean: bool,
    pub(crate) kind: StampKind,
}

pub(crate) struct Table {
    pub name: TableName,
    pub key: Vec<String>,
    /// The columns that may be NULL.
    pub optional: Vec<String>,
}

/// The values of those of `columns` that are known.
pub(crate) fn read<B>(
    columns: &[String],
    value: impl Fn(&str) -> Option<Value<B>>,
) -> Vec<Value<B>> {
    columns.iter().filter_map(|it| value(it)).collect()
}

impl Table {
    /// `"card"."position"`
    pub fn column(&self, column: &str) -> String {
        format!("{}.{}", identifier(&self.name.name), identifier(column))
    }

    /// The rows that have these values in these columns, NULL included.
    pub fn having<B: Clone>(
        &self,
        columns: &[String],
        values: &[Value<B>],
        parameters: &mut Parameters<B>,
    ) -> String {
        let tests = columns
            .iter()
            .zip(values)
            .map(|(column, value)| match value.text {
                Some(_) => format!("{} = {}", self.column(column), parameters.value(value)),
                None => format!("{} IS NULL", self.column(column)),
            });
        all(tests)
    }

    /// The row with this key.
    pub fn is<B: Clone>(&self, key: &[Value<B>], parameters: &mut Parameters<B>) -> String {
        self.having(&self.key, key, parameters)
    }

    /// A subquery for what a row holds when the query runs, whatever the model in hand says.
    /// `row` is the condition that finds it.
    pub fn stored(&self, column: &str, row: &str) -> String {
        format!(
            "(SELECT {} FROM {} WHERE {row})",
            self.column(column),
            self.name.quoted()
        )
    }

    /// The rows that have its values in `columns`, NULL included, in a form that an index serves.
    pub fn shares<'a>(&self, columns: impl IntoIterator<Item = &'a String>, row: &str) -> String {
        all(columns.into_iter().map(|name| {
            let (column, own) = (self.column(name), self.stored(name, row));
            let own_is_null = self.stored(name, &format!("{row} AND {column} IS NULL"));
            match self.optional.contains(name) {
                true => format!("({column} = {own} OR {column} IS NULL AND EXISTS {own_is_null})"),
                false => format!("{column} = {own}"),
            }
        }))
    }

    pub async fn find<R: Reader>(
        &self,
        reader: &mut R,
        key: &[Value<R::Bound>],
    ) -> Outcome<R, Option<R::Model>> {
        let mut parameters = Parameters::new();
        let condition = self.is(key, &mut parameters);
        Ok(reader
            .select(self.in_any_order(&parameters, &condition))
            .await?
            .pop())
    }

    /// The stored row with this key.
    pub async fn fetch<R: Reader>(
        &self,
        reader: &mut R,
        key: &[Value<R::Bound>],
    ) -> Outcome<R, R::Model> {
        self.find(reader, key)
            .await?
            .ok_or_else(|| self.row_gone::<R>(key))
    }

    /// An error that names the row with this key.
    pub fn row_error<S: Session>(
        &self,
        key: &[Value<S::Bound>],
        kind: TriggerError,
        problem: &str,
    ) -> S::Error {
        let key: Vec<_> = key.iter().map(Value::to_string).collect();
        S::error(
            kind,
            format!(
                "the row of {} with key ({}) {problem}",
                self.name,
                key.join(", ")
            ),
        )
    }

    pub fn row_gone<S: Session>(&self, key: &[Value<S::Bound>]) -> S::Error {
        self.row_error::<S>(
            key,
            TriggerError::RowGone,
            "does not exist; it may have been deleted",
        )
    }

    pub fn in_any_order<B: Clone>(
        &self,
        parameters: &Parameters<B>,
        condition: &str,
    ) -> Selection<B> {
        Selection::new(
            parameters.sql(condition),
            self.key.first().map_or("", |it| it),
        )
    }
}

fn all(tests: impl Iterator<Item = String>) -> String {
    tests
        .reduce(|all, test| format!("{all} AND {test}"))
        .unwrap_or("true".to_owned())
}
