//! Queries in which the history table goes by the name of the entity's.

use std::time::SystemTime;

use sea_orm::sea_query::{
    Expr, ExprTrait, Func, IntoTableRef, PostgresQueryBuilder, Query, QueryBuilder, SelectStatement,
};
use sea_orm::{
    ColumnTrait, ConnectionTrait, DbErr, Iterable, Order, QueryFilter, QueryOrder, QuerySelect,
    Select, Value,
};

use super::blank::blank;
use super::{HistoryEntity, Version, time};

/// A query for versions, oldest first. Narrow it with SeaORM's `filter`, on the entity's columns.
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
            select,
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

pub(super) fn as_of<E: HistoryEntity>(moment: SystemTime) -> Select<E> {
    let moment = Expr::cust_with_values(time::FROM_PARAMETER, [time::microseconds(moment)]);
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
    for column in E::Column::iter() {
        let stored = column.select_as(column.into_expr());
        let value = match blank::<E>(column) {
            Some(blank) if definition.excludes(column) => column.select_as(blank.into()),
            Some(blank) if !column.def().is_null() => {
                Func::coalesce([stored, untyped(&blank)]).into()
            }
            _ => stored,
        };
        query.expr_as(value, column);
    }
    select
}

/// A constant that takes the type of the column beside it, as a parameter would not.
fn untyped(value: &Value) -> Expr {
    let text = PostgresQueryBuilder.value_to_string(value);
    match text.parse::<f64>() {
        Ok(_) => Expr::Constant(text.into()),
        Err(_) => Expr::Constant(value.clone()),
    }
}
