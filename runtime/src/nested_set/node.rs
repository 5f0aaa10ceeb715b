//! Where a row stands, or stood when it was read.

use sea_orm::{ColumnTrait, ConnectionTrait, DbErr, ModelTrait, QueryFilter, Value};

use super::NestedSetEntity;
use crate::entity::integer;
use crate::error::row_gone;

/// A row's key, and a guess at its tree.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct NodeRef {
    pub key: Value,
    pub tree: Option<Vec<Value>>,
}

/// The tree columns of a model.
pub(super) struct Node {
    pub key: Value,
    pub tree: Vec<Value>,
    pub parent: Value,
    /// 0 while the row has no keys, as after a pause.
    pub left: i64,
    pub right: i64,
}

impl Node {
    pub fn of<E: NestedSetEntity>(model: &impl ModelTrait<Entity = E>) -> Self {
        let columns = E::__definition();
        let key = |column| integer(&model.get(column)).unwrap_or_default();
        Self {
            key: model.get(columns.key),
            tree: columns
                .tree
                .iter()
                .map(|&column| model.get(column))
                .collect(),
            parent: model.get(columns.parent),
            left: key(columns.left),
            right: key(columns.right),
        }
    }

    pub fn reference(self) -> NodeRef {
        NodeRef {
            key: self.key,
            tree: Some(self.tree),
        }
    }

    pub fn contains(&self, other: &Self) -> bool {
        self.tree == other.tree && self.left < other.left && other.right < self.right
    }
}

/// The stored row with this key.
pub(super) async fn fetch<E: NestedSetEntity>(
    db: &impl ConnectionTrait,
    key: &Value,
) -> Result<E::Model, DbErr> {
    let found = E::find().filter(E::__definition().key.eq(key.clone()));
    (found.one(db).await?).ok_or_else(|| row_gone::<E>(std::slice::from_ref(key)))
}
