//! Queries for the rows around a row, wherever that is when they run.

use sea_orm::sea_query::{Expr, ExprTrait, Query, SelectStatement};
use sea_orm::{
    ColumnTrait, Condition, ConnectionTrait, DbErr, Order, QueryFilter, QueryOrder, Select,
};

use super::PositionedEntity;
use super::definition::ListDefinition;
use super::row::{Row, fetch};

/// The nearest row in this direction.
pub(super) async fn neighbour<E: PositionedEntity>(
    db: &impl ConnectionTrait,
    list: &ListDefinition<E>,
    row: Row<E>,
    direction: Order,
) -> Result<Option<E::Model>, DbErr> {
    let (position, own) = (list.column.into_expr(), stored(&row, list.column));
    let beyond = match direction {
        Order::Asc => position.gt(own),
        _ => position.lt(own),
    };
    let nearest = siblings(list, &row)
        .filter(beyond)
        .order_by(list.column, direction);
    let neighbour = nearest.one(db).await?;
    if neighbour.is_none() {
        // Tell the end of a list from a row that is gone or in no list.
        for model in fetch(db, &[row]).await? {
            Row::of(&model).position(list)?;
        }
    }
    Ok(neighbour)
}

/// The row's list, in no order.
pub(super) fn siblings<E: PositionedEntity>(list: &ListDefinition<E>, row: &Row<E>) -> Select<E> {
    let mut siblings = E::find().filter(list.column.is_not_null());
    for &column in &list.group {
        let mut same = Condition::any().add(column.into_expr().eq(stored(row, column)));
        if column.def().is_null() {
            let own_is_null = stored(row, column).and_where(column.is_null()).take();
            same = same.add(column.is_null().and(Expr::exists(own_is_null)));
        }
        siblings = siblings.filter(same);
    }
    siblings
}

/// A subquery for one stored value of the row.
fn stored<E: PositionedEntity>(row: &Row<E>, column: E::Column) -> SelectStatement {
    let mut query = Query::select();
    query
        .column(column)
        .from(E::default().table_ref())
        .cond_where(row.identity())
        .take()
}
