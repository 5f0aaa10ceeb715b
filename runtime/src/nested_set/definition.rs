//! The `#[nested_set]` attribute, in terms of the entity's columns.

use orm_triggers_sql::nested_set::{OnDelete, Root, Spec};
use orm_triggers_sql::{Attribute, Channel, Lock};
use sea_orm::{ColumnTrait, Condition, EntityTrait, Value};

use crate::entity::{column_name, column_names, having, table_name};

#[doc(hidden)]
pub struct TreeDefinition<E: EntityTrait> {
    pub key: E::Column,
    pub tree: Vec<E::Column>,
    pub parent: E::Column,
    /// The parent of a root: NULL or 0.
    pub root: Value,
    pub left: E::Column,
    pub right: E::Column,
    pub level: Option<E::Column>,
    pub on_delete: OnDelete,
    pub order_by: Vec<E::Column>,
    pub lock: Lock,
}

#[doc(hidden)]
impl<E: EntityTrait> TreeDefinition<E> {
    pub fn attribute(&self) -> Attribute {
        Attribute::NestedSet(self.spec())
    }

    pub(super) fn channel(&self) -> Channel {
        self.spec().channel(&table_name::<E>())
    }

    /// The rows of one tree.
    pub(super) fn members(&self, tree: &[Value]) -> Condition {
        having(&self.tree, tree)
    }

    /// The rows with a parent. Where 0 marks a root, this keeps a row 0 from counting as one.
    pub(super) fn has_parent(&self) -> Condition {
        Condition::all().add(self.parent.ne(self.root.clone()))
    }

    fn spec(&self) -> Spec {
        Spec {
            tree: column_names(&self.tree),
            parent: column_name(self.parent),
            root: match self.root == self.root.as_null() {
                true => Root::Null,
                false => Root::Zero,
            },
            left: column_name(self.left),
            right: column_name(self.right),
            level: self.level.map(column_name),
            on_delete: self.on_delete,
            order_by: column_names(&self.order_by),
            lock: self.lock,
        }
    }
}
