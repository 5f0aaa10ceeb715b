//! The helpers of `#[nested_set]` as methods of SeaORM's entities and models.

mod insert;

use orm_triggers_sql::helpers::Task;
use orm_triggers_sql::nested_set::Spec;
use sea_orm::{
    ActiveModelTrait, ConnectionTrait, DatabaseTransaction, DbErr, EntityTrait, IntoActiveModel,
    ModelTrait, Select, TransactionTrait,
};

use crate::Subtree;
use crate::engine::nested_set::place::define_place;
use crate::engine::nested_set::{Among, Node, Relatives, Tree};
use crate::engine::sql::Value;
use crate::sea_orm::connection::{Linked, linked, plain};
use crate::sea_orm::hooks;
use crate::sea_orm::new_row::Draft;
use crate::sea_orm::schema::{column_name, table};
use crate::sea_orm::statement::select;
use crate::sea_orm::value::{Bound, field, value, values};

define_place!(
    NestedSetEntity,
    impl NestedSetModel<E>,
    Bound,
    node,
    tree_values
);

/// An entity with `#[nested_set]`.
#[diagnostic::on_unimplemented(message = "`{Self}` has no `#[nested_set]` attribute")]
pub trait NestedSetEntity:
    EntityTrait<Model: Sync + IntoActiveModel<Self::ActiveModel>, ActiveModel: Send>
{
    /// What names a tree: the type of the `tree` field, a tuple for several, `()` for none.
    type Tree: Send;

    #[doc(hidden)]
    const __VALUES: fn(Self::Tree) -> Vec<sea_orm::Value>;

    #[doc(hidden)]
    fn __spec() -> Spec;

    /// All nodes of a tree, each before its children.
    fn nodes(tree: Self::Tree) -> Select<Self> {
        nodes(tree, Among::All)
    }

    /// The nodes of a tree that have no parent, in order.
    fn roots(tree: Self::Tree) -> Select<Self> {
        nodes(tree, Among::Roots)
    }

    /// The nodes of a tree that have no children, in order.
    fn all_leaves(tree: Self::Tree) -> Select<Self> {
        nodes(tree, Among::Leaves)
    }

    /// The same as [`all_leaves`](Self::all_leaves), which is the name that both ORMs have.
    fn leaves(tree: Self::Tree) -> Select<Self> {
        Self::all_leaves(tree)
    }

    /// Loads a whole tree in one query: a [`Subtree`] for each root.
    fn forest(
        db: &impl ConnectionTrait,
        tree: Self::Tree,
    ) -> impl Future<Output = Result<Vec<Subtree<Self::Model>>, DbErr>> + Send {
        async {
            tree_of::<Self>()
                .forest(&mut plain::<Self, _>(db), &tree_values::<Self>(tree))
                .await
        }
    }

    /// The node that `path` leads to, in one query: its first value is a root's in `column`, the next
    /// that of a child, and so on.
    ///
    /// If several nodes have that path, it is the first in the tree. An empty path finds none.
    fn find_by_path(
        db: &impl ConnectionTrait,
        tree: Self::Tree,
        column: Self::Column,
        path: impl IntoIterator<Item: Into<sea_orm::Value>>,
    ) -> impl Future<Output = Result<Option<Self::Model>, DbErr>> + Send {
        let path = Vec::from_iter(path.into_iter().map(|step| value(column, step.into())));
        let (tree, column) = (tree_values::<Self>(tree), column_name(column));
        async move {
            tree_of::<Self>()
                .find_by_path(&mut plain::<Self, _>(db), &tree, &column, &path)
                .await
        }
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
            let call = tree_of::<Self>().on_whole(Task::Lock, tree_values::<Self>(tree));
            call.count(&mut linked::<Self, _>(transaction))
                .await
                .map(drop)
        }
    }

    /// [`repair`](crate::Triggered::repair) for one tree. Returns the number of rows written.
    fn repair_tree(
        db: &impl TransactionTrait,
        tree: Self::Tree,
    ) -> impl Future<Output = Result<u64, DbErr>> + Send {
        async {
            let call = tree_of::<Self>().on_whole(Task::Repair, tree_values::<Self>(tree));
            call.count(&mut linked::<Self, _>(db)).await
        }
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
        insert::insert_at(db, tree_of::<E>(), Draft::<E>(self), place.into().spot)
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
        relatives(self, Relatives::Children, true)
    }

    /// All nodes below this one.
    fn descendants(&self) -> Select<E> {
        relatives(self, Relatives::Subtree, false)
    }

    /// This node and all below it.
    fn self_and_descendants(&self) -> Select<E> {
        relatives(self, Relatives::Subtree, true)
    }

    /// The nodes up to `depth` levels below this one: 1 gives the children.
    fn descendants_to(&self, depth: u32) -> Select<E> {
        relatives(self, Relatives::SubtreeTo(depth), false)
    }

    /// This node and those up to `depth` levels below it.
    fn self_and_descendants_to(&self, depth: u32) -> Select<E> {
        relatives(self, Relatives::SubtreeTo(depth), true)
    }

    /// The nodes above this one, from the root down.
    fn ancestors(&self) -> Select<E> {
        relatives(self, Relatives::Path, false)
    }

    /// The path from the root to this node: its breadcrumbs.
    fn self_and_ancestors(&self) -> Select<E> {
        relatives(self, Relatives::Path, true)
    }

    /// The other children of its parent, or the other roots of its tree.
    fn siblings(&self) -> Select<E> {
        relatives(self, Relatives::Siblings, false)
    }

    /// This node among its siblings.
    fn self_and_siblings(&self) -> Select<E> {
        relatives(self, Relatives::Siblings, true)
    }

    /// The descendants that have no children.
    fn leaves(&self) -> Select<E> {
        relatives(self, Relatives::Leaves, false)
    }

    /// The same, or this node if it is a leaf itself.
    fn self_or_leaves(&self) -> Select<E> {
        relatives(self, Relatives::Leaves, true)
    }

    /// The node above this one; `None` for a root.
    fn parent(
        &self,
        db: &impl ConnectionTrait,
    ) -> impl Future<Output = Result<Option<E::Model>, DbErr>> + Send {
        async {
            tree_of::<E>()
                .parent(&mut plain::<E, _>(db), &node(self))
                .await
        }
    }

    /// The node at the top of this one's path, in one query. A root is its own.
    fn root(
        &self,
        db: &impl ConnectionTrait,
    ) -> impl Future<Output = Result<E::Model, DbErr>> + Send {
        async {
            tree_of::<E>()
                .root(&mut plain::<E, _>(db), &node(self))
                .await
        }
    }

    /// The lowest node that has both this one and `other` in its subtree, in one query. That may be
    /// one of the two. `None` if they have different roots.
    fn common_ancestor(
        &self,
        db: &impl ConnectionTrait,
        other: &impl NestedSetModel<E>,
    ) -> impl Future<Output = Result<Option<E::Model>, DbErr>> + Send {
        async {
            tree_of::<E>()
                .common_ancestor(&mut plain::<E, _>(db), [&node(self), &node(other)])
                .await
        }
    }

    /// Whether the node has no parent.
    fn is_root(
        &self,
        db: &impl ConnectionTrait,
    ) -> impl Future<Output = Result<bool, DbErr>> + Send {
        async {
            Ok(tree_of::<E>()
                .stored(&mut plain::<E, _>(db), &node(self))
                .await?
                .is_root())
        }
    }

    /// Whether the node has no children.
    fn is_leaf(
        &self,
        db: &impl ConnectionTrait,
    ) -> impl Future<Output = Result<bool, DbErr>> + Send {
        async {
            tree_of::<E>()
                .has_no_children(&mut plain::<E, _>(db), &node(self))
                .await
        }
    }

    /// Whether `other` is below this node. A node is not its own ancestor.
    fn is_ancestor_of(
        &self,
        db: &impl ConnectionTrait,
        other: &impl NestedSetModel<E>,
    ) -> impl Future<Output = Result<bool, DbErr>> + Send {
        async {
            tree_of::<E>()
                .is_ancestor(&mut plain::<E, _>(db), &node(self), &node(other))
                .await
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
            tree_of::<E>()
                .subtree(&mut plain::<E, _>(db), &node(self))
                .await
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
        let (node, spot) = (node(self), place.into().spot);
        let call = tree_of::<E>().moving::<Linked<DatabaseTransaction, E>>(node.key, &spot);
        async { call?.one(&mut linked::<E, _>(db)).await }
    }

    /// Deletes the node, and returns it as it last was. `on_delete` decides about its children.
    ///
    /// Unlike `delete`, it locks the tree first and so cannot deadlock with other helpers.
    /// SeaORM's delete hooks run, for this node alone.
    fn remove(
        &self,
        db: &impl TransactionTrait,
    ) -> impl Future<Output = Result<E::Model, DbErr>> + Send {
        let (routine, key) = (tree_of::<E>().routine(), node(self).key);
        async { hooks::remove(&mut linked::<E, _>(db), routine, key).await }
    }
}

impl<M, E> NestedSetModel<E> for M
where
    M: ModelTrait<Entity = E> + Sync,
    E: NestedSetEntity,
{
}

impl<M> Subtree<M> {
    /// Nests the result of any query that is in the order of the tree, such as
    /// [`descendants_to`](NestedSetModel::descendants_to). A node goes under its nearest ancestor
    /// among `models`.
    pub fn nest<E: NestedSetEntity>(models: impl IntoIterator<Item = M>) -> Vec<Self>
    where
        M: NestedSetModel<E>,
    {
        let tree = tree_of::<E>();
        Self::of_nodes(models, |model| tree.node(|column| field(model, column)))
    }
}

fn tree_of<E: NestedSetEntity>() -> Tree {
    Tree {
        table: table::<E>(),
        spec: E::__spec(),
    }
}

fn tree_values<E: NestedSetEntity>(tree: E::Tree) -> Vec<Value<Bound>> {
    values::<E>(&E::__spec().tree, E::__VALUES(tree))
}

fn node<E: NestedSetEntity>(model: &impl NestedSetModel<E>) -> Node<Bound> {
    tree_of::<E>().node(|column| field(model, column))
}

fn nodes<E: NestedSetEntity>(tree: E::Tree, among: Among) -> Select<E> {
    select(tree_of::<E>().nodes(&tree_values::<E>(tree), among))
}

fn relatives<E: NestedSetEntity>(
    model: &impl NestedSetModel<E>,
    which: Relatives,
    with_itself: bool,
) -> Select<E> {
    select(tree_of::<E>().relatives(&node(model), which, with_itself))
}
