//! Conditions on what a row holds when a query runs, whatever the model in hand says.

use sea_orm::sea_query::{Expr, ExprTrait, IntoCondition, Query, SelectStatement};
use sea_orm::{ColumnTrait, Condition, EntityTrait};

/// The row that a condition on its key finds.
pub(crate) struct Stored<E> {
    entity: E,
    identity: Condition,
}

impl<E: EntityTrait> Stored<E> {
    pub fn new(identity: impl IntoCondition) -> Self {
        Self {
            entity: E::default(),
            identity: identity.into_condition(),
        }
    }

    /// A subquery for one of its values.
    pub fn value(&self, column: E::Column) -> SelectStatement {
        Query::select()
            .column(column)
            .from(self.entity.table_ref())
            .cond_where(self.identity.clone())
            .take()
    }

    /// The rows that have its values in `columns`, NULL included, in a form that an index serves.
    pub fn shares(&self, columns: &[E::Column]) -> Condition {
        columns.iter().fold(Condition::all(), |all, &column| {
            let mut same = Condition::any().add(column.into_expr().eq(self.value(column)));
            if column.def().is_null() {
                let own_is_null = self.value(column).and_where(column.is_null()).take();
                same = same.add(column.is_null().and(Expr::exists(own_is_null)));
            }
            all.add(same)
        })
    }
}
