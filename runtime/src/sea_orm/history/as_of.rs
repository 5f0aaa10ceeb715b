//! Queries in which the history table goes by the name of the entity's.

use std::time::SystemTime;

use orm_triggers_sql::history::OWN_COLUMNS;
use sea_orm::sea_query::{Expr, Func, IntoTableRef, Query};
use sea_orm::{ColumnTrait, Iterable, QueryFilter, QuerySelect, Select};

use super::{HistoryEntity, blank, history};
use crate::engine::history::Span;
use crate::sea_orm::schema::{column, describe};
use crate::sea_orm::statement::expression;

pub(super) fn as_of<E: HistoryEntity>(time: SystemTime) -> Select<E> {
    entries::<E>().filter(within::<E>(Span::At(time)))
}

pub(super) fn within<E: HistoryEntity>(span: Span) -> Expr {
    expression(history::<E>().within(span))
}

/// Every entry as a model. The subquery leaves out excluded columns, so a condition on one is an
/// error even where the history has values from before it was excluded.
pub(super) fn entries<E: HistoryEntity>() -> Select<E> {
    let history = history::<E>();
    let (definition, table) = (&history.definition, history.name());
    // A column that SeaORM ignores is never read, and the installed history may not have it yet.
    let names = definition.recorded().map(|it| it.name.clone());
    let recorded = Query::select()
        .columns(OWN_COLUMNS)
        .columns(names.filter(|name| column::<E>(name).is_some()))
        .from(match table.schema {
            Some(schema) => (schema, table.name).into_table_ref(),
            None => table.name.into_table_ref(),
        })
        .and_where(Expr::cust(history.names_a_row()))
        .take();

    let mut select = E::find().select_only();
    let query = QuerySelect::query(&mut select);
    query.from_clear().from_subquery(recorded, E::default());
    for column in E::Column::iter() {
        let (stored, described) = (column.select_as(column.into_expr()), describe::<E>(column));
        // The blanks are outside the subquery, where they keep no condition from using an index.
        let value = match blank::beside::<E>(column) {
            _ if definition.excluded.contains(&described.name) => blank::instead_of::<E>(column),
            Some(blank) if history.needs_blank(&described) => {
                Func::coalesce([stored, blank]).into()
            }
            _ => stored,
        };
        query.expr_as(value, column);
    }
    select
}
