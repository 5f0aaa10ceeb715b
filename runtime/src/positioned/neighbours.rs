//! Queries for the rows around a row, wherever that is when they run.

use sea_orm::sea_query::ExprTrait;
use sea_orm::{ColumnTrait, ConnectionTrait, DbErr, Order, QueryFilter, QueryOrder, Select};

use super::PositionedEntity;
use super::definition::ListDefinition;
use super::row::{Row, fetch};
use crate::stored::Stored;

/// The nearest row in this direction.
pub(super) async fn neighbour<E: PositionedEntity>(
    db: &impl ConnectionTrait,
    list: &ListDefinition<E>,
    row: Row<E>,
    direction: Order,
) -> Result<Option<E::Model>, DbErr> {
    let (position, own) = (
        list.column.into_expr(),
        Stored::<E>::new(row.identity()).value(list.column),
    );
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
    let stored = Stored::<E>::new(row.identity());
    E::find()
        .filter(list.column.is_not_null())
        .filter(stored.shares(&list.group))
}
