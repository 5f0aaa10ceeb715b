//! A table as the helpers see it, and the conditions and reads that all of them use.

use std::collections::{BTreeMap, HashMap};

use orm_triggers_sql::{StampKind, TableName, identifier};

use super::session::{Outcome, Reader, Session, Writer};
use super::sql::{Parameters, Selection, Value, are_equal, identity};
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

/// Some columns of a row, as far as they are known.
#[derive(Clone)]
pub(crate) struct Row<B>(BTreeMap<String, Value<B>>);

impl<B: Clone> Row<B> {
    pub fn new(columns: &[String], values: Vec<Value<B>>) -> Self {
        Self(columns.iter().cloned().zip(values).collect())
    }

    pub fn read<'a>(
        columns: impl IntoIterator<Item = &'a String>,
        value: impl Fn(&str) -> Option<Value<B>>,
    ) -> Self {
        let known = columns
            .into_iter()
            .filter_map(|it| Some((it.clone(), value(it)?)));
        Self(known.collect())
    }

    /// This row with some values replaced.
    pub fn with(&self, columns: &[String], values: Vec<Value<B>>) -> Self {
        let mut row = self.clone();
        row.0.extend(columns.iter().cloned().zip(values));
        row
    }

    /// The values of those of `columns` that are known.
    pub fn get(&self, columns: &[String]) -> Vec<Value<B>> {
        columns
            .iter()
            .filter_map(|it| self.0.get(it).cloned())
            .collect()
    }

    /// `None` unless all of them are known.
    pub fn all(&self, columns: &[String]) -> Option<Vec<Value<B>>> {
        Some(self.get(columns)).filter(|values| values.len() == columns.len())
    }

    pub fn integer(&self, column: &str) -> Option<i64> {
        self.0.get(column)?.integer()
    }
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

    /// The rows with these keys, of which there is at least one.
    pub fn is_among<B: Clone>(
        &self,
        keys: &[Vec<Value<B>>],
        parameters: &mut Parameters<B>,
    ) -> String {
        let columns: Vec<_> = self.key.iter().map(|it| self.column(it)).collect();
        let rows = values(keys.iter().map(|key| parameters.values(key)));
        format!("({}) IN ({rows})", columns.join(", "))
    }

    /// Whether the row with this key meets a condition.
    pub async fn meets<S: Session>(
        &self,
        session: &mut S,
        key: &[Value<S::Bound>],
        condition: &str,
        mut parameters: Parameters<S::Bound>,
    ) -> Outcome<S, bool> {
        let (name, row) = (self.name.quoted(), self.is(key, &mut parameters));
        let query = format!("SELECT 'met' FROM {name} WHERE {row} AND {condition}");
        Ok(session.text(parameters.sql(&query)).await?.is_some())
    }

    /// Whether the row with this key, which was read with `stored` in `columns`, has values there
    /// that equal `given`.
    pub async fn has<S: Session>(
        &self,
        session: &mut S,
        key: &[Value<S::Bound>],
        columns: &[String],
        stored: &[Value<S::Bound>],
        given: &[Value<S::Bound>],
    ) -> Outcome<S, bool> {
        if let Some(is_equal) = are_equal(stored, given) {
            return Ok(is_equal);
        }
        let mut parameters = Parameters::new();
        let condition = self.having(columns, given, &mut parameters);
        self.meets(session, key, &condition, parameters).await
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

    pub fn key_of<R: Reader>(&self, model: &R::Model) -> Vec<Value<R::Bound>> {
        self.key
            .iter()
            .filter_map(|column| R::value(model, column))
            .collect()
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

    /// The stored rows with these keys, in that order.
    pub async fn fetch_all<R: Reader>(
        &self,
        reader: &mut R,
        keys: &[Vec<Value<R::Bound>>],
    ) -> Outcome<R, Vec<R::Model>> {
        let mut found = HashMap::new();
        if keys.len() > 1 {
            let mut parameters = Parameters::new();
            let condition = self.is_among(keys, &mut parameters);
            let models = reader
                .select(self.in_any_order(&parameters, &condition))
                .await?;
            found.extend(
                models
                    .into_iter()
                    .map(|it| (identity(&self.key_of::<R>(&it)), it)),
            );
        }
        let mut models = Vec::new();
        for key in keys {
            // PostgreSQL may find a key that reads otherwise, as with citext.
            models.push(match found.remove(&identity(key)) {
                Some(model) => model,
                None => self.fetch(reader, key).await?,
            });
        }
        Ok(models)
    }

    /// Deletes the row, if it could be held, and returns it.
    pub async fn delete<W: Writer>(
        &self,
        writer: &mut W,
        held: Outcome<W, Option<Vec<W::Model>>>,
    ) -> Outcome<W, Option<W::Model>> {
        let Some(model) = held?.and_then(|mut models| models.pop()) else {
            return Ok(None);
        };
        let mut parameters = Parameters::new();
        let row = self.is(&self.key_of::<W>(&model), &mut parameters);
        let statement = parameters.sql(&format!("DELETE FROM {} WHERE {row}", self.name.quoted()));
        writer.delete(&model, statement).await.map(|()| Some(model))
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

/// `VALUES (a, b), (c, d)`
pub(super) fn values(rows: impl Iterator<Item = Vec<String>>) -> String {
    let rows: Vec<_> = rows.map(|row| format!("({})", row.join(", "))).collect();
    format!("VALUES {}", rows.join(", "))
}

fn all(tests: impl Iterator<Item = String>) -> String {
    tests
        .reduce(|all, test| format!("{all} AND {test}"))
        .unwrap_or("true".to_owned())
}
