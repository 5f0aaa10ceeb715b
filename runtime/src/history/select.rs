//! Queries in which the history table goes by the name of the entity's.

use std::time::SystemTime;

use sea_orm::sea_query::{Expr, ExprTrait, Func, IntoTableRef, Query, SelectStatement};
use sea_orm::{
    ColumnTrait, ConnectionTrait, DbErr, Iterable, Order, PaginatorTrait, QueryFilter, QueryOrder,
    QuerySelect, Select,
};

use super::version::LACKING;
use super::{HistoryEntity, Version, blank, time};
use crate::entity::{column_name, column_names, key_columns};

/// A query for versions, oldest first. Narrow it with SeaORM's `filter`, on the entity's columns
/// or the history's own, as in `Expr::col("history_op").eq("delete")`.
#[derive(Clone, Debug)]
#[must_use]
pub struct Versions<E: HistoryEntity> {
    select: Select<E>,
    order: Order,
}

impl<E: HistoryEntity> Versions<E> {
    pub(super) fn new() -> Self {
        let mut select = entries::<E>();
        let own = [
            ("history_id", "history_id".to_owned()),
            ("history_op", "history_op".to_owned()),
            ("history_from", time::selected("history_from")),
            ("history_to", time::selected("history_to")),
            ("history_context", "history_context::text".to_owned()),
        ];
        for (name, value) in own {
            select = select.expr_as(Expr::cust(value), name);
        }
        Self {
            select: select.expr_as(lacking::<E>(), LACKING),
            order: Order::Asc,
        }
    }

    /// Reverses the order.
    pub fn newest_first(mut self) -> Self {
        self.order = Order::Desc;
        self
    }

    /// Only versions with a lower [`id`](Version::id): the next page of a feed.
    pub fn before(self, id: i64) -> Self {
        self.filter(own::<E>("history_id").lt(id))
    }

    /// Only versions with a higher [`id`](Version::id).
    pub fn after(self, id: i64) -> Self {
        self.filter(own::<E>("history_id").gt(id))
    }

    /// Only versions that began at `time` or later.
    pub fn since(self, time: impl Into<SystemTime>) -> Self {
        self.filter(own::<E>("history_from").gte(moment(time.into())))
    }

    /// At most this many.
    pub fn limit(mut self, limit: u64) -> Self {
        self.select = self.select.limit(limit);
        self
    }

    /// Runs the query.
    pub async fn all(self, db: &impl ConnectionTrait) -> Result<Vec<Version<E::Model>>, DbErr> {
        let ordered = self.select.order_by(own::<E>("history_id"), self.order);
        ordered.into_model().all(db).await
    }

    /// Counts the versions, whatever the limit.
    pub async fn count(self, db: &impl ConnectionTrait) -> Result<u64, DbErr> {
        self.select.count(db).await
    }

    /// Runs the query for its first version.
    pub async fn one(self, db: &impl ConnectionTrait) -> Result<Option<Version<E::Model>>, DbErr> {
        Ok(self.limit(1).all(db).await?.pop())
    }
}

impl<E: HistoryEntity> QueryFilter for Versions<E> {
    type QueryStatement = SelectStatement;

    fn query(&mut self) -> &mut SelectStatement {
        QueryFilter::query(&mut self.select)
    }
}

fn moment(time: SystemTime) -> Expr {
    Expr::cust_with_values(time::FROM_PARAMETER, [time::microseconds(time)])
}

pub(super) fn as_of<E: HistoryEntity>(time: SystemTime) -> Select<E> {
    let moment = moment(time);
    let end = own::<E>("history_to");
    entries::<E>()
        .filter(own::<E>("history_from").lte(moment.clone()))
        .filter(end.clone().is_null().or(end.gt(moment)))
}

fn own<E: HistoryEntity>(column: &'static str) -> Expr {
    Expr::col((E::default(), column))
}

/// Every entry as a model. The subquery leaves out excluded columns, so a condition on one is an
/// error even where the history has values from before it was excluded.
fn entries<E: HistoryEntity>() -> Select<E> {
    let definition = E::__history();
    let table = definition.table();
    let recorded = Query::select()
        .columns(orm_triggers_sql::history::OWN_COLUMNS)
        .columns(definition.recorded())
        .from(match table.schema {
            Some(schema) => (schema, table.name).into_table_ref(),
            None => table.name.into_table_ref(),
        })
        .take();

    let mut select = E::find().select_only();
    let query = QuerySelect::query(&mut select);
    query.from_clear().from_subquery(recorded, E::default());
    let key = column_names(&key_columns::<E>());
    for column in E::Column::iter() {
        let stored = column.select_as(column.into_expr());
        // The blanks are outside the subquery, where they keep no condition from using an index.
        let value = match blank::beside::<E>(column) {
            _ if definition.excludes(column) => blank::instead_of::<E>(column),
            _ if key.contains(&column_name(column)) => {
                // Entries from before the key had this column name no row.
                query.and_where(column.is_not_null());
                stored
            }
            Some(blank) if !column.def().is_null() => Func::coalesce([stored, blank]).into(),
            _ => stored,
        };
        query.expr_as(value, column);
    }
    select
}

/// A JSON array of the columns for which an entry shows a blank.
fn lacking<E: HistoryEntity>() -> Expr {
    let definition = E::__history();
    let names = E::Column::iter().filter_map(|column| {
        let name = Expr::val(column_name(column));
        match definition.excludes(column) {
            true => Some(name),
            false => (!column.def().is_null()).then(|| Expr::case(column.is_null(), name).into()),
        }
    });
    let names: Vec<_> = names.collect();
    let rows: String = (1..=names.len())
        .map(|place| format!(", (${place})"))
        .collect();
    let array = format!(
        "(SELECT coalesce(json_agg(v.name), '[]')::text \
         FROM (VALUES (NULL::text){rows}) v (name) WHERE v.name IS NOT NULL)"
    );
    Expr::cust_with_exprs(array, names)
}
