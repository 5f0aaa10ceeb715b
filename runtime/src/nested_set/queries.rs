//! Queries for the relatives of a node, wherever that is when they run.

use sea_orm::sea_query::{
    CommonTableExpression, Expr, ExprTrait, Query, SelectStatement, UnionType, WithClause,
};
use sea_orm::{ColumnTrait, ModelTrait, QueryFilter, QueryOrder, Select, Value};

use super::NestedSetEntity;
use super::definition::TreeDefinition;
use crate::stored::Stored;

/// The recursive query's name, and its columns'.
const REACHED: &str = "orm_triggers_reached";
const KEY: &str = "orm_triggers_key";
const DEPTH: &str = "orm_triggers_depth";

/// Each query includes the node itself, where it can, and is in the order of the tree.
pub(super) struct Relatives<E: NestedSetEntity> {
    columns: TreeDefinition<E>,
    key: Value,
    stored: Stored<E>,
}

impl<E: NestedSetEntity> Relatives<E> {
    pub fn of(model: &impl ModelTrait<Entity = E>) -> Self {
        let columns = E::__definition();
        let key = model.get(columns.key);
        Self {
            stored: Stored::new(ColumnTrait::eq(&columns.key, key.clone())),
            columns,
            key,
        }
    }

    /// The query without the node itself.
    pub fn others(&self, query: impl Fn(&Self) -> Select<E>) -> Select<E> {
        query(self).filter(self.is_other())
    }

    pub fn parent(&self) -> Select<E> {
        let key = self.columns.key.into_expr();
        E::find().filter(key.eq(self.stored_parent()))
    }

    pub fn children(&self) -> Select<E> {
        let is_child = ColumnTrait::eq(&self.columns.parent, self.key.clone());
        self.in_order()
            .filter(is_child)
            .filter(self.columns.has_parent())
    }

    pub fn siblings(&self) -> Select<E> {
        let family = [&self.columns.tree[..], &[self.columns.parent]].concat();
        self.in_order().filter(self.stored.shares(&family))
    }

    /// One range of the index on the left key.
    pub fn subtree(&self) -> Select<E> {
        let TreeDefinition { left, right, .. } = self.columns;
        let range = (left.into_expr()).between(self.stored.value(left), self.stored.value(right));
        let tree = self.stored.shares(&self.columns.tree);
        self.in_order().filter(tree).filter(range)
    }

    /// Goes by the parent column, so it reads nothing below `depth`.
    pub fn subtree_to(&self, depth: u32) -> Select<E> {
        let TreeDefinition { key, parent, .. } = self.columns;
        let start = self
            .stored
            .value(key)
            .expr(Expr::Constant(0_i64.into()))
            .take();
        let step = self
            .step(key, parent)
            .expr(Expr::col(DEPTH).add(Expr::Constant(1_i64.into())))
            .cond_where(Expr::col(DEPTH).lt(i64::from(depth)))
            .cond_where(self.is_other())
            .take();
        self.reached(&[KEY, DEPTH], start, step)
    }

    /// Goes by the parent column too: by the keys, it would read half the tree.
    pub fn path(&self) -> Select<E> {
        let TreeDefinition { key, parent, .. } = self.columns;
        self.reached(&[KEY], self.stored.value(key), self.step(parent, key))
    }

    fn in_order(&self) -> Select<E> {
        E::find().order_by_asc(self.columns.left)
    }

    fn is_other(&self) -> Expr {
        ColumnTrait::ne(&self.columns.key, self.key.clone())
    }

    fn stored_parent(&self) -> SelectStatement {
        let mut parent = self.stored.value(self.columns.parent);
        parent.cond_where(self.columns.has_parent()).take()
    }

    /// The `next` column of the rows whose `link` column holds a key reached so far.
    fn step(&self, next: E::Column, link: E::Column) -> SelectStatement {
        Query::select()
            .expr(next.into_expr())
            .from(E::default().table_ref())
            .inner_join(REACHED, link.into_expr().equals(KEY))
            .cond_where(self.columns.has_parent())
            .take()
    }

    fn reached(
        &self,
        names: &[&'static str],
        mut start: SelectStatement,
        step: SelectStatement,
    ) -> Select<E> {
        let reached = CommonTableExpression::new()
            .table_name(REACHED)
            .columns(names.iter().copied())
            .query(start.union(UnionType::Distinct, step).take())
            .to_owned();
        let keys = Query::select()
            .with_cte(WithClause::new().recursive(true).cte(reached).to_owned())
            .column(KEY)
            .from(REACHED)
            .take();
        self.in_order().filter(self.columns.key.in_subquery(keys))
    }
}
