//! The helpers of `#[history]` for Diesel.

use std::marker::PhantomData;
use std::time::SystemTime;

use diesel::pg::Pg;
use diesel::query_builder::QueryFragment;
use diesel::row::Row;
use diesel::sql_types::BoolOrNullableBool;
use diesel::{AppearsOnTable, deserialize};
use orm_triggers_sql::Attribute;

use super::Version;
use super::connection::{Connection, Decode, Link, run, text_at};
use super::model::{Loadable, spec, table};
use super::new_row::{Assignments, NewRow};
use super::past::{AsOf, ENTRY};
use super::schema::paths;
use super::statement::{Boxed, Statement};
use super::value::{Bound, Value};
use crate::engine::history::{History, HistoryDefinition, Span};
use crate::engine::sql::Sql;

/// A Diesel model with `#[history]`.
///
/// These read the history table as the caller, who needs `SELECT` on it. A time is anything that
/// converts into a [`SystemTime`], as those of chrono, time and jiff do.
#[diagnostic::on_unimplemented(message = "`{Self}` has no `#[history]` attribute")]
pub trait HistoryRow: Loadable {
    #[doc(hidden)]
    fn __history() -> HistoryDefinition;

    #[doc(hidden)]
    fn __blank(column: &str) -> Option<Value>;

    /// The rows as they were at `time`.
    ///
    /// A field that is excluded, or newer than the version, is blank: `None`, or the type's
    /// `Default`. Filtering or ordering by an excluded field is an error.
    fn as_of(time: impl Into<SystemTime>) -> AsOf<Self, Self::Query> {
        AsOf::new(
            vec![history::<Self>().within(Span::At(time.into()))],
            Self::__query(None),
        )
    }

    /// The versions of all rows.
    fn history() -> Versions<Self> {
        Versions {
            bounds: Vec::new(),
            filters: Vec::new(),
            is_reversed: false,
            limit: None,
            model: PhantomData,
        }
    }

    /// The versions of the row with this key, which may have been deleted.
    fn history_of(key: impl Into<Self::Key>) -> Versions<Self> {
        Self::history().bounded(history::<Self>().of_row(&Self::__key_values(key.into())))
    }

    /// The versions of the row with this model's key.
    fn versions(&self) -> Versions<Self> {
        Self::history().bounded(history::<Self>().of_row(&key_of(self)))
    }

    /// Makes the row what it was in `version`, inserting it if it is gone, and returns it as stored.
    ///
    /// That is an ordinary write, and makes a new version. It leaves alone what the history does not
    /// have, ignored fields, and what triggers compute. A node of a tree goes back among its
    /// siblings, as far as the history tells.
    fn revert<'a, C: Connection<K>, K: 'static>(
        connection: &'a mut C,
        version: &Version<Self>,
    ) -> C::Output<'a, Self> {
        write_back(connection, (key_of(&version.row), Some(version.id)), None)
    }

    /// Like [`revert`](Self::revert), but the columns in `overrides` get those values, other than the
    /// key. That is how a deleted row gets a value that its history lacks.
    fn revert_with<'a, C: Connection<K>, K: 'static>(
        connection: &'a mut C,
        version: &Version<Self>,
        overrides: impl NewRow<Self> + 'a,
    ) -> C::Output<'a, Self> {
        write_back(
            connection,
            (key_of(&version.row), Some(version.id)),
            Some(overrides.__values()),
        )
    }

    /// Brings back a deleted row as it last was. A row that exists is returned as it is.
    fn restore<C: Connection<K>, K: 'static>(
        connection: &mut C,
        key: impl Into<Self::Key>,
    ) -> C::Output<'_, Self> {
        write_back(connection, (Self::__key_values(key.into()), None), None)
    }

    /// Deletes the versions that ended before `time`, and returns their number.
    fn prune_history<C: Connection<K>, K: 'static>(
        connection: &mut C,
        time: impl Into<SystemTime>,
    ) -> C::Output<'_, u64> {
        let time = time.into();
        run(connection, async move |mut link: Link<C, K>| {
            history::<Self>().prune(&mut link, time).await
        })
    }
}

/// A query for versions, oldest first.
#[must_use]
pub struct Versions<M> {
    /// Conditions on the history itself, which its indexes serve.
    bounds: Vec<Sql<Bound>>,
    filters: Vec<Boxed<'static>>,
    is_reversed: bool,
    limit: Option<u64>,
    model: PhantomData<fn() -> M>,
}

impl<M: HistoryRow> Versions<M> {
    /// Only versions that meet a condition on the table's columns.
    pub fn filter<P>(mut self, predicate: P) -> Self
    where
        P: AppearsOnTable<M::Table, SqlType: BoolOrNullableBool>
            + QueryFragment<Pg>
            + Send
            + 'static,
    {
        self.filters.push(Box::new(predicate));
        self
    }

    /// Reverses the order.
    pub fn newest_first(self) -> Self {
        Self {
            is_reversed: true,
            ..self
        }
    }

    /// Only versions with a lower [`id`](Version::id): the next page of a feed.
    pub fn before(self, id: i64) -> Self {
        self.bounded(history::<M>().within(Span::Before(id)))
    }

    /// Only versions with a higher [`id`](Version::id).
    pub fn after(self, id: i64) -> Self {
        self.bounded(history::<M>().within(Span::After(id)))
    }

    /// Only versions that began at `time` or later.
    pub fn since(self, time: impl Into<SystemTime>) -> Self {
        self.bounded(history::<M>().within(Span::Since(time.into())))
    }

    /// At most this many.
    pub fn limit(self, limit: u64) -> Self {
        Self {
            limit: Some(limit),
            ..self
        }
    }

    /// Runs the query.
    pub fn all<C: Connection<K>, K: 'static>(
        self,
        connection: &mut C,
    ) -> C::Output<'_, Vec<Version<M>>> {
        let query = self.rows();
        C::__drive(async { connection.__load(query).await })
    }

    /// Runs the query for its first version.
    pub fn one<C: Connection<K>, K: 'static>(
        self,
        connection: &mut C,
    ) -> C::Output<'_, Option<Version<M>>> {
        let query = self.limit(1).rows();
        C::__drive(async { Ok(connection.__load(query).await?.pop()) })
    }

    /// Counts the versions, whatever the limit.
    pub fn count<C: Connection<K>, K: 'static>(self, connection: &mut C) -> C::Output<'_, u64> {
        let query = self.query(
            Statement::default().sql("SELECT count(*)::text"),
            String::new(),
        );
        C::__drive(async {
            let rows: Vec<Vec<Option<String>>> = connection.__load(query).await?;
            Ok(rows
                .concat()
                .into_iter()
                .flatten()
                .filter_map(|it| it.parse::<u64>().ok())
                .sum())
        })
    }

    fn bounded(mut self, condition: Sql<Bound>) -> Self {
        self.bounds.push(condition);
        self
    }

    fn rows(self) -> Statement<'static> {
        let direction = if self.is_reversed { "DESC" } else { "ASC" };
        let limit = self.limit.map_or("ALL".to_owned(), |limit| {
            limit.min(i64::MAX.unsigned_abs()).to_string()
        });
        let head = Statement::default()
            .sql("SELECT ")
            .then(M::__selection())
            .sql(format!(", {ENTRY}"));
        self.query(
            head,
            format!(" ORDER BY history_id {direction} LIMIT {limit}"),
        )
    }

    fn query(self, head: Statement<'static>, ending: String) -> Statement<'static> {
        let table = orm_triggers_sql::identifier(&table::<M>().name.name);
        let mut query = head.sql(format!(" FROM {table} WHERE true"));
        for filter in self.filters {
            query = query.sql(" AND (").then(filter).sql(")");
        }
        Statement::default().then(Box::new(AsOf::<M, _>::new(self.bounds, query.sql(ending))))
    }
}

impl<M: Loadable> Decode for Version<M> {
    fn decode<'a>(row: &impl Row<'a, Pg>) -> deserialize::Result<Self> {
        let last = row.field_count().saturating_sub(1);
        let entry = text_at(row, last)?.unwrap_or_default();
        Ok(Self::new(&entry, M::__decode(&row.partial_row(0..last))?)?)
    }
}

/// A column in which two versions differ.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// Its name in SQL, which is the `NAME` of Diesel's column.
    pub column: String,
    /// How the field of the version that was asked debug-prints; `None` for NULL.
    pub old: Option<String>,
    /// The same for the other.
    pub new: Option<String>,
}

/// A [`Version`] of a Diesel model.
pub trait RowVersion<M: HistoryRow> {
    /// Whether the row has a blank for this column: it is excluded, or is not nullable and the
    /// history has no value for it.
    fn lacks<C: diesel::Column<Table = M::Table>>(&self, column: C) -> bool;

    /// The fields in which `later` differs from this version, apart from those that either lacks
    /// and those that are not `Clone` and `ToSql`.
    fn diff(&self, later: &Self) -> Vec<Difference>;
}

impl<M: HistoryRow> RowVersion<M> for Version<M> {
    fn lacks<C: diesel::Column<Table = M::Table>>(&self, _: C) -> bool {
        self.lacks_column(C::NAME)
    }

    fn diff(&self, later: &Self) -> Vec<Difference> {
        let text = |version: &Self, column: &str| {
            let value = version
                .row
                .__value(column)
                .filter(|_| !version.lacks_column(column))?;
            Some(value.text.map(|text| text.to_string()))
        };
        let pairs = M::__columns().into_iter().filter_map(|column| {
            let (old, new) = (text(self, &column.name)?, text(later, &column.name)?);
            Some(Difference {
                column: column.name,
                old,
                new,
            })
        });
        pairs.filter(|pair| pair.old != pair.new).collect()
    }
}

pub(super) fn history<M: HistoryRow>() -> History {
    History {
        table: table::<M>(),
        definition: M::__history(),
    }
}

/// The attribute, unless a `select_expression` reads a column that the history would lack.
#[doc(hidden)]
pub fn history_attribute<M: HistoryRow>() -> Attribute {
    let History { table, definition } = history::<M>();
    let is_field = |name: &String| definition.columns.iter().any(|it| it.name == *name);
    let own = paths(&M::Table::default()).concat();
    let mut read = paths(&M::__selection()).into_iter().filter_map(|mut path| {
        let column = path.pop()?;
        (path == own).then_some(column)
    });
    match read.find(|column| !is_field(column)) {
        None => Attribute::History(definition.spec()),
        Some(column) => Attribute::Unresolved(format!(
            "history of {}: a `select_expression` reads {column}, which is no field and so would \
             not be recorded; add a plain field for it",
            table.name
        )),
    }
}

fn key_of<M: Loadable>(row: &M) -> Vec<Value> {
    M::__key()
        .iter()
        .filter_map(|column| row.__value(column))
        .collect()
}

fn write_back<'a, M: HistoryRow, C: Connection<K>, K: 'static>(
    connection: &'a mut C,
    version: (Vec<Value>, Option<i64>),
    overrides: Option<super::statement::Shared<'a>>,
) -> C::Output<'a, M> {
    run(connection, async move |mut link: Link<'a, C, K, M>| {
        let overrides = overrides
            .map(|it| Assignments::of(it, &mut link))
            .transpose()?;
        let overrides = overrides.map(Assignments::into_values).unwrap_or_default();
        history::<M>()
            .revert(&mut link, &spec::<M>(), version, overrides)
            .await
    })
}
