//! The helpers of `#[history]`. In their conditions, the history goes by its table's name.

pub(crate) mod version;

use std::time::SystemTime;

use orm_triggers_sql::history::{self, Placing, Queries, Spec};
use orm_triggers_sql::{TableName, TableSpec, identifier, literal};

use super::session::{Outcome, Reader, Session, Transact};
use super::shield;
use super::sql::{Parameters, Sql, Value};
use super::table::{Column, Table};
use super::time;
use crate::TriggerError;

/// The alias of [`History::entry`]: all that a version has beside its row.
pub(crate) const ENTRY: &str = "orm_triggers_entry";

/// The `#[history]` attribute as written.
#[doc(hidden)]
pub struct HistoryDefinition {
    pub table: Option<&'static str>,
    pub columns: Vec<Column>,
    pub excluded: Vec<String>,
    pub ignored: Vec<String>,
    pub shifts: bool,
    pub skippable: bool,
}

impl HistoryDefinition {
    #[doc(hidden)]
    pub fn spec(&self) -> Spec {
        let column = |column: &Column| history::Column {
            name: column.name.clone(),
            declared_type: column.declared_type.clone(),
            is_optional: column.is_optional,
            is_ignored: self.ignored.contains(&column.name),
        };
        Spec {
            table: self.table.map(str::to_owned),
            columns: self.recorded().map(column).collect(),
            shifts: self.shifts,
            skippable: self.skippable,
        }
    }

    pub(crate) fn recorded(&self) -> impl Iterator<Item = &Column> {
        self.columns
            .iter()
            .filter(|it| !self.excluded.contains(&it.name))
    }
}

pub(crate) struct History {
    pub table: Table,
    pub definition: HistoryDefinition,
}

/// A bound on the versions that a query finds.
pub(crate) enum Span {
    /// Those in force at this time.
    At(SystemTime),
    Since(SystemTime),
    Before(i64),
    After(i64),
}

impl History {
    pub fn name(&self) -> TableName {
        self.definition.spec().table_of(&self.table.name)
    }

    pub fn within<B: Clone>(&self, span: Span) -> Sql<B> {
        let [id, from, to] =
            ["history_id", "history_from", "history_to"].map(|it| self.table.column(it));
        let mut parameters = Parameters::new();
        let condition = match span {
            Span::At(at) => {
                let at = time::moment(at, &mut parameters);
                format!("{from} <= {at} AND ({to} IS NULL OR {at} < {to})")
            }
            Span::Since(since) => format!("{from} >= {}", time::moment(since, &mut parameters)),
            Span::Before(limit) => format!("{id} < {}", parameters.number(limit)),
            Span::After(limit) => format!("{id} > {}", parameters.number(limit)),
        };
        parameters.sql(&condition)
    }

    pub fn of_row<B: Clone>(&self, key: &[Value<B>]) -> Sql<B> {
        let mut parameters = Parameters::new();
        let condition = self.table.is(key, &mut parameters);
        parameters.sql(&condition)
    }

    /// Entries from before the key had one of its columns name no row.
    pub fn names_a_row(&self) -> String {
        let key: Vec<_> = self.table.key.iter().map(|it| identifier(it)).collect();
        format!("ROW({}) IS NOT NULL", key.join(", "))
    }

    /// Whether a NULL in this column has to be shown as a blank.
    pub fn needs_blank(&self, column: &Column) -> bool {
        !column.is_optional && !self.table.key.contains(&column.name)
    }

    /// The JSON text that [`Version::new`](version::Version::new) reads.
    pub fn entry(&self) -> String {
        let lacking = self.definition.columns.iter().filter_map(|column| {
            let (quoted, name) = (identifier(&column.name), literal(&column.name));
            match self.definition.excluded.contains(&column.name) {
                true => Some(name),
                false => (self.needs_blank(column))
                    .then(|| format!("CASE WHEN {quoted} IS NULL THEN {name} END")),
            }
        });
        format!(
            "json_build_object('id', history_id, 'operation', history_op, 'from', {}, 'to', {}, \
             'context', history_context::text, 'lacking', array_remove(ARRAY[{}]::text[], NULL))::text",
            time::selected("history_from"),
            time::selected("history_to"),
            lacking.collect::<Vec<_>>().join(", "),
        )
    }

    pub async fn prune<S: Session>(&self, session: &mut S, before: SystemTime) -> Outcome<S, u64> {
        let mut parameters = Parameters::new();
        let before = time::moment(before, &mut parameters);
        let delete = format!(
            "DELETE FROM {} WHERE history_to < {before}",
            self.name().quoted()
        );
        session.execute(parameters.sql(&delete)).await
    }

    /// Writes a version back: the one with this ID, or else the last if the row is gone, and then
    /// without the mark of a soft delete. The values go from table to table, so none is lost on the way.
    pub async fn revert<W: Reader + Transact>(
        &self,
        writer: &mut W,
        spec: &TableSpec,
        (key, version): (Vec<Value<W::Bound>>, Option<i64>),
        overrides: Vec<(String, Value<W::Bound>)>,
    ) -> Outcome<W, W::Model> {
        writer.begin().await?;
        let work = async {
            let wanted = match version {
                None if self.table.find(writer, &key).await?.is_none() => {
                    Some(self.last_version(writer, &key).await?)
                }
                given => given,
            };
            if let Some(wanted) = wanted {
                self.write_back(writer, spec, (&key, wanted), overrides)
                    .await?;
            }
            if let Some(soft) = spec.soft_delete().filter(|_| version.is_none()) {
                shield::execute(writer, self.unmarking(&key, &soft.column)).await?;
            }
            self.table.fetch(writer, &key).await
        };
        let row = work.await;
        writer.finish(row).await
    }

    fn unmarking<B: Clone>(&self, key: &[Value<B>], mark: &str) -> Sql<B> {
        let mut parameters = Parameters::new();
        let (table, row) = (
            self.table.name.quoted(),
            self.table.is(key, &mut parameters),
        );
        let mark = identifier(mark);
        parameters.sql(&format!(
            "UPDATE {table} SET {mark} = NULL WHERE {row} AND {mark} IS NOT NULL"
        ))
    }

    async fn last_version<S: Transact>(
        &self,
        session: &mut S,
        key: &[Value<S::Bound>],
    ) -> Outcome<S, i64> {
        let mut parameters = Parameters::new();
        let (row, alias) = (
            self.table.is(key, &mut parameters),
            identifier(&self.table.name.name),
        );
        let query = format!(
            "SELECT max(history_id)::text FROM {} {alias} WHERE {row}",
            self.name().quoted()
        );
        let last = shield::text(session, parameters.sql(&query)).await?;
        last.and_then(|id| id.parse().ok()).ok_or_else(|| {
            let problem = "has no history; it never existed, or was pruned";
            self.table
                .row_error::<S>(key, TriggerError::VersionGone, problem)
        })
    }

    /// What [`Placing::query`] says. Only a node that has to move waits for its tree.
    async fn place<S: Transact>(
        session: &mut S,
        placing: &Placing,
    ) -> Outcome<S, Option<(i64, bool)>> {
        if shield::text(session, placing.query.as_str().into())
            .await?
            .is_none()
        {
            return Ok(None);
        }
        shield::execute(session, placing.lock.as_str().into()).await?;
        let row = shield::row(session, placing.query.as_str().into()).await?;
        Ok(match &row[..] {
            [Some(left), Some(is_present)] => left.parse().ok().zip(is_present.parse().ok()),
            _ => None,
        })
    }

    async fn write_back<S: Transact>(
        &self,
        session: &mut S,
        spec: &TableSpec,
        (key, version): (&[Value<S::Bound>], i64),
        overrides: Vec<(String, Value<S::Bound>)>,
    ) -> Outcome<S, ()> {
        let history = self.definition.spec();
        let queries = Queries::new(&history, spec);
        let error = |kind, problem: String| self.table.row_error::<S>(key, kind, &problem);
        let gone = || {
            error(
                TriggerError::VersionGone,
                format!("has no version {version}; it may have been pruned"),
            )
        };
        let survey = shield::text(session, queries.survey(version).into()).await?;
        let facts = Queries::facts(&survey.ok_or_else(gone)?)
            .map_err(|cause| S::error(TriggerError::UnknownFormat, cause.to_string()))?;

        let mut parameters = Parameters::new();
        let mut given: Vec<_> = (overrides.iter())
            .map(|(column, value)| format!("{} AS {}", parameters.value(value), identifier(column)))
            .collect();
        let mut columns: Vec<_> = overrides.into_iter().map(|(column, _)| column).collect();
        let mut second_step = None;
        if let Some(placing) = queries.placing(version, &columns)
            && let Some((left, is_present_key)) = Self::place(session, &placing).await?
        {
            let (left, column) = (parameters.number(left), identifier(&placing.column));
            if is_present_key {
                let (table, row) = (
                    self.table.name.quoted(),
                    self.table.is(key, &mut parameters),
                );
                let places = queries.and_places();
                second_step = Some(format!(
                    "UPDATE {table} SET {column} = {left} WHERE {row}{places}"
                ));
            }
            given.push(format!("{left} AS {column}"));
            columns.push(placing.column);
        }
        let revert = queries.revert(
            version,
            &facts,
            &format!("SELECT {}", given.join(", ")),
            &columns,
        );
        if shield::execute(session, parameters.sql(&revert.update)).await? > 0 {
            if let Some(update) = second_step {
                shield::execute(session, parameters.sql(&update)).await?;
            }
            return Ok(());
        }
        let insert = revert.insert.map_err(|lacking| {
            let (lacking, fix) = (lacking.join(", "), "give one with `revert_with`");
            error(
                TriggerError::MissingValue,
                format!("cannot come back: its history has no value for {lacking}; {fix}"),
            )
        })?;
        match shield::execute(session, parameters.sql(&insert)).await? {
            0 => Err(gone()),
            _ => Ok(()),
        }
    }
}

#[diagnostic::on_unimplemented(
    message = "an excluded field of type `{Self}` has no value to show in a version",
    label = "make this an `Option`, or implement `Default` for its type"
)]
pub trait HasBlank {}

/// The blank of a time or a range whose Rust type has no `Default`.
pub(crate) fn plain_blank(column: &Column) -> Option<&'static str> {
    Some(match &*column.declared_type {
        "date" => "date 'epoch'",
        "time" => "time '00:00'",
        "timestamp" => "timestamp 'epoch'",
        "timestamptz" => "timestamptz 'epoch'",
        "int4range" => "int4range '(,)'",
        "int8range" => "int8range '(,)'",
        "numrange" => "numrange '(,)'",
        "daterange" => "daterange '(,)'",
        "tsrange" => "tsrange '(,)'",
        "tstzrange" => "tstzrange '(,)'",
        _ => return None,
    })
}
