//! Queries in which the history takes the place of its table.

use std::marker::PhantomData;

use diesel::pg::Pg;
use diesel::query_builder::{AstPass, Query, QueryFragment, QueryId};
use diesel::query_dsl::{RunQueryDslSupport, methods};
use diesel::result::Error;
use diesel::{Expression, QueryDsl, QueryResult};
use orm_triggers_sql::history::OWN_COLUMNS;
use orm_triggers_sql::identifier;

use super::{HistoryRow, history};
use crate::diesel::schema::render;
use crate::diesel::statement::{Fragment, only_parameters};
use crate::diesel::value::Bound;
use crate::engine::history::{ENTRY, plain_blank};
use crate::engine::sql::{Parameters, Sql};

/// A query on a table as it was. It takes `filter`, `or_filter`, `order`, `then_order_by`, `limit`,
/// `offset`, `select`, `distinct` and `count`, and runs like any other.
#[must_use]
pub struct AsOf<M, Q> {
    /// A `WITH` clause that hides the table.
    entries: Fragment,
    query: Q,
    model: PhantomData<fn() -> M>,
}

impl<M: HistoryRow, Q> AsOf<M, Q> {
    /// `query` reads those entries that meet the conditions.
    pub(super) fn new(conditions: Vec<Sql<Bound>>, query: Q) -> Self {
        let (history, mut parameters) = (history::<M>(), Parameters::new());
        let columns = history.definition.columns.iter().map(|column| {
            let name = identifier(&column.name);
            let blank = M::__blank(&column.name).map(|blank| parameters.value(&blank));
            match blank.or(plain_blank(column).map(str::to_owned)) {
                Some(blank) if history.definition.excluded.contains(&column.name) => {
                    format!("{blank} AS {name}")
                }
                Some(blank) if history.needs_blank(column) => {
                    format!("coalesce({name}, {blank}) AS {name}")
                }
                _ => name,
            }
        });
        let columns = columns.collect::<Vec<_>>().join(", ");
        let table = identifier(&history.table.name.name);
        let mut entries = parameters.sql(&format!(
            "WITH {table} AS NOT MATERIALIZED (SELECT {}, {} AS {ENTRY}, {columns} FROM {} {table} WHERE {}",
            OWN_COLUMNS.join(", "),
            history.entry(),
            history.name().quoted(),
            history.names_a_row(),
        ));
        for condition in conditions {
            entries = entries.then(" AND ").then(condition);
        }
        Self {
            entries: Fragment(entries.then(") ")),
            query,
            model: PhantomData,
        }
    }
}

impl<M, Q> AsOf<M, Q> {
    fn map<R>(self, change: impl FnOnce(Q) -> R) -> AsOf<M, R> {
        AsOf {
            entries: self.entries,
            query: change(self.query),
            model: PhantomData,
        }
    }
}

impl<M: HistoryRow, Q: QueryFragment<Pg>> QueryFragment<Pg> for AsOf<M, Q> {
    fn walk_ast<'b>(&'b self, mut out: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        let (history, text) = (history::<M>(), render(&self.query)?);
        let quoted = |name: &str| format!("\"{}\"", name.replace('"', "\"\""));
        let (qualified, table) = (
            render(&M::Table::default())?,
            quoted(&history.table.name.name),
        );

        let clauses = text.split_once(" FROM ").unwrap_or_default().1;
        let mut excluded = history.definition.excluded.iter();
        if let Some(column) =
            excluded.find(|it| clauses.contains(&format!("{table}.{}", quoted(it))))
        {
            let problem = format!(
                "{column} is excluded from the history, so it cannot be searched or sorted by"
            );
            return Err(Error::QueryBuilderError(problem.into()));
        }
        if qualified == table {
            self.entries.walk_ast(out.reborrow())?;
            return self.query.walk_ast(out);
        }
        // A name with a schema would reach past the WITH clause.
        only_parameters(&self.query, out.reborrow())?;
        self.entries.walk_ast(out.reborrow())?;
        out.push_sql(&text.replace(&qualified, &table));
        Ok(())
    }
}

impl<M, Q: Query> Query for AsOf<M, Q> {
    type SqlType = Q::SqlType;
}

impl<M, Q> QueryId for AsOf<M, Q> {
    type QueryId = ();
    const HAS_STATIC_QUERY_ID: bool = false;
}

impl<M, Q> QueryDsl for AsOf<M, Q> {}

impl<M, Q> RunQueryDslSupport for AsOf<M, Q> {}

/// Passes one of Diesel's query methods on to the query inside.
macro_rules! forward {
    ($($dsl:ident $(<$parameter:ident $(: $bound:ident)?>)? $method:ident($($argument:ident: $type:ty)?);)*) => {$(
        impl<M, Q: methods::$dsl$(<$parameter>)?, $($parameter $(: $bound)?)?> methods::$dsl$(<$parameter>)? for AsOf<M, Q> {
            type Output = AsOf<M, Q::Output>;

            fn $method(self $(, $argument: $type)?) -> Self::Output {
                self.map(|query| methods::$dsl::$method(query $(, $argument)?))
            }
        }
    )*};
}

forward! {
    FilterDsl<P> filter(predicate: P);
    OrFilterDsl<P> or_filter(predicate: P);
    OrderDsl<E: Expression> order(by: E);
    ThenOrderDsl<E> then_order_by(by: E);
    SelectDsl<E: Expression> select(selection: E);
    LimitDsl limit(limit: i64);
    OffsetDsl offset(offset: i64);
    DistinctDsl distinct();
}
