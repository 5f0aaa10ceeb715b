//! The helpers as methods of entities and models.

use orm_triggers_sql::Verb;
use sea_orm::sea_query::ExprTrait;
use sea_orm::{
    ActiveModelTrait, ColumnTrait, ConnectionTrait, DatabaseTransaction, DbErr, EntityTrait,
    IntoActiveModel, ModelTrait, QueryFilter, QueryOrder, Select, TransactionTrait, Value,
};

use super::definition::TreeDefinition;
use super::node::{Node, fetch};
use super::queries::Relatives;
use super::{Place, Subtree, lock, writes};
use crate::error::row_gone;

/// An entity with `#[nested_set]`.
#[diagnostic::on_unimplemented(message = "`{Self}` has no `#[nested_set]` attribute")]
pub trait NestedSetEntity:
    EntityTrait<Model: Sync + IntoActiveModel<Self::ActiveModel>, ActiveModel: Send>
{
    /// What names a tree: the type of the `tree` field, a tuple for several, `()` for none.
    type Tree: Send;

    #[doc(hidden)]
    const __VALUES: fn(Self::Tree) -> Vec<Value>;

    #[doc(hidden)]
    fn __definition() -> TreeDefinition<Self>;

    /// All nodes of a tree, each before its children.
    fn nodes(tree: Self::Tree) -> Select<Self> {
        let columns = Self::__definition();
        Self::find()
            .filter(columns.members(&Self::__VALUES(tree)))
            .order_by_asc(columns.left)
    }

    /// The nodes of a tree that have no parent, in order.
    fn roots(tree: Self::Tree) -> Select<Self> {
        let columns = Self::__definition();
        Self::nodes(tree).filter(ColumnTrait::eq(&columns.parent, columns.root))
    }

    /// The nodes of a tree that have no children, in order.
    fn leaves(tree: Self::Tree) -> Select<Self> {
        only_leaves(Self::nodes(tree))
    }

    /// Loads a whole tree in one query: a [`Subtree`] for each root.
    fn forest(
        db: &impl ConnectionTrait,
        tree: Self::Tree,
    ) -> impl Future<Output = Result<Vec<Subtree<Self::Model>>, DbErr>> + Send {
        async { Ok(Subtree::nest(Self::nodes(tree).all(db).await?)) }
    }

    /// Makes all other changes to a tree's shape wait until the transaction ends. It may be empty.
    ///
    /// Call it before anything else in the transaction writes to the tree's rows. To lock several
    /// trees, go in ascending order, as the helpers do.
    fn lock_tree(
        transaction: &DatabaseTransaction,
        tree: Self::Tree,
    ) -> impl Future<Output = Result<(), DbErr>> + Send {
        async {
            let trees = [Self::__VALUES(tree)];
            lock::lock::<Self>(transaction, Verb::Update, &trees)
                .await
                .map(drop)
        }
    }

    /// [`repair`](crate::Triggered::repair) for one tree. Returns the number of rows written.
    fn repair_tree(
        db: &impl TransactionTrait,
        tree: Self::Tree,
    ) -> impl Future<Output = Result<u64, DbErr>> + Send {
        lock::repair::<Self>(db, Self::__VALUES(tree))
    }
}

/// The `ActiveModel` of an entity with `#[nested_set]`.
pub trait NestedSetActiveModel<E: NestedSetEntity> {
    /// Inserts the node at `place`, and returns it as stored. SeaORM's save hooks run.
    ///
    /// The place sets the parent and the tree. A plain index takes them from the model instead.
    fn insert_at(
        self,
        db: &impl TransactionTrait,
        place: impl Into<Place<E>>,
    ) -> impl Future<Output = Result<E::Model, DbErr>> + Send;
}

impl<A, E> NestedSetActiveModel<E> for A
where
    A: ActiveModelTrait<Entity = E> + Send,
    E: NestedSetEntity<ActiveModel = A>,
{
    fn insert_at(
        self,
        db: &impl TransactionTrait,
        place: impl Into<Place<E>>,
    ) -> impl Future<Output = Result<E::Model, DbErr>> + Send {
        writes::insert(db, self, place.into())
    }
}

/// A model of an entity with `#[nested_set]`.
///
/// Only the model's primary key counts, so it may be stale. A `Select` finds the relatives that
/// the node has when it runs, in the order of the tree, and none if the node is gone. For the
/// other methods, that is [`RowGone`](crate::TriggerError::RowGone).
pub trait NestedSetModel<E: NestedSetEntity>: ModelTrait<Entity = E> + Sync {
    /// The nodes right below this one.
    fn children(&self) -> Select<E> {
        Relatives::of(self).children()
    }

    /// All nodes below this one.
    fn descendants(&self) -> Select<E> {
        Relatives::of(self).others(Relatives::subtree)
    }

    /// This node and all below it.
    fn self_and_descendants(&self) -> Select<E> {
        Relatives::of(self).subtree()
    }

    /// The nodes up to `depth` levels below this one: 1 gives the children.
    fn descendants_to(&self, depth: u32) -> Select<E> {
        Relatives::of(self).others(|relatives| relatives.subtree_to(depth))
    }

    /// This node and those up to `depth` levels below it.
    fn self_and_descendants_to(&self, depth: u32) -> Select<E> {
        Relatives::of(self).subtree_to(depth)
    }

    /// The nodes above this one, from the root down.
    fn ancestors(&self) -> Select<E> {
        Relatives::of(self).others(Relatives::path)
    }

    /// The path from the root to this node: its breadcrumbs.
    fn self_and_ancestors(&self) -> Select<E> {
        Relatives::of(self).path()
    }

    /// The other children of its parent, or the other roots of its tree.
    fn siblings(&self) -> Select<E> {
        Relatives::of(self).others(Relatives::siblings)
    }

    /// This node among its siblings.
    fn self_and_siblings(&self) -> Select<E> {
        Relatives::of(self).siblings()
    }

    /// The descendants that have no children.
    fn leaves(&self) -> Select<E> {
        only_leaves(self.descendants())
    }

    /// The same, or this node if it is a leaf itself.
    fn self_or_leaves(&self) -> Select<E> {
        only_leaves(self.self_and_descendants())
    }

    /// The node above this one; `None` for a root.
    fn parent(
        &self,
        db: &impl ConnectionTrait,
    ) -> impl Future<Output = Result<Option<E::Model>, DbErr>> + Send {
        async {
            let parent = Relatives::of(self).parent().one(db).await?;
            if parent.is_none() {
                stored(db, self).await?;
            }
            Ok(parent)
        }
    }

    /// Whether the node has no parent.
    fn is_root(
        &self,
        db: &impl ConnectionTrait,
    ) -> impl Future<Output = Result<bool, DbErr>> + Send {
        async { Ok(stored(db, self).await?.parent == E::__definition().root) }
    }

    /// Whether the node has no children.
    fn is_leaf(
        &self,
        db: &impl ConnectionTrait,
    ) -> impl Future<Output = Result<bool, DbErr>> + Send {
        async { (stored(db, self).await).map(|node| node.left + 1 == node.right) }
    }

    /// Whether `other` is below this node. A node is not its own ancestor.
    fn is_ancestor_of(
        &self,
        db: &impl ConnectionTrait,
        other: &impl NestedSetModel<E>,
    ) -> impl Future<Output = Result<bool, DbErr>> + Send {
        async {
            let is_other = ColumnTrait::eq(&E::__definition().key, Node::of(other).key);
            let found = self.descendants().filter(is_other).one(db).await?;
            if found.is_none() {
                stored(db, self).await?;
                stored(db, other).await?;
            }
            Ok(found.is_some())
        }
    }

    /// Whether `other` is above this node.
    fn is_descendant_of(
        &self,
        db: &impl ConnectionTrait,
        other: &impl NestedSetModel<E>,
    ) -> impl Future<Output = Result<bool, DbErr>> + Send {
        other.is_ancestor_of(db, self)
    }

    /// Loads this node and all below it, in one query.
    fn subtree(
        &self,
        db: &impl ConnectionTrait,
    ) -> impl Future<Output = Result<Subtree<E::Model>, DbErr>> + Send {
        async {
            let top = Subtree::nest(self.self_and_descendants().all(db).await?).pop();
            top.ok_or_else(|| row_gone::<E>(&[Node::of(self).key]))
        }
    }

    /// Moves the node with its descendants to `place`, and returns it as stored.
    ///
    /// This is a plain `UPDATE`, without SeaORM's hooks, and writes nothing if the node is there
    /// already. A place inside its own subtree is a [`Cycle`](crate::TriggerError::Cycle).
    fn move_to(
        &self,
        db: &impl TransactionTrait,
        place: impl Into<Place<E>>,
    ) -> impl Future<Output = Result<E::Model, DbErr>> + Send {
        writes::move_to(db, Node::of(self).reference(), place.into())
    }

    /// Deletes the node, and returns it as it last was. `on_delete` decides about its children.
    ///
    /// Unlike `delete`, it locks the tree first and so cannot deadlock with other helpers.
    /// SeaORM's delete hooks run, for this node alone.
    fn remove(
        &self,
        db: &impl TransactionTrait,
    ) -> impl Future<Output = Result<E::Model, DbErr>> + Send {
        writes::remove::<E>(db, Node::of(self).reference())
    }
}

impl<M, E> NestedSetModel<E> for M
where
    M: ModelTrait<Entity = E> + Sync,
    E: NestedSetEntity,
{
}

fn only_leaves<E: NestedSetEntity>(nodes: Select<E>) -> Select<E> {
    let TreeDefinition { left, right, .. } = E::__definition();
    nodes.filter(right.into_expr().eq(left.into_expr().add(1)))
}

async fn stored<E: NestedSetEntity>(
    db: &impl ConnectionTrait,
    model: &impl NestedSetModel<E>,
) -> Result<Node, DbErr> {
    Ok(Node::of(&fetch::<E>(db, &Node::of(model).key).await?))
}
