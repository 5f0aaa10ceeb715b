//! The helpers of `#[nested_set]` as methods of Diesel models.

use orm_triggers_sql::helpers::Task;
use orm_triggers_sql::nested_set::Spec;

use super::adapter::{Adapter, run};
use super::connection::Connection;
use super::model::{Loadable, query, table};
use super::new_row::{NewRow, insert};
use super::value::{Bindable, Bound, Value};
use crate::Subtree;
use crate::engine::call::Call;
use crate::engine::nested_set::place::define_place;
use crate::engine::nested_set::{Among, Node, Relatives, Tree};

define_place!(NestedSetRow, E, Bound, node, tree_values);

/// A Diesel model with `#[nested_set]`.
///
/// Only a model's primary key counts, so it may be stale. A query finds the relatives that the node
/// has when it runs, in the order of the tree, and none if the node is gone. For the other methods,
/// that is [`RowGone`](crate::TriggerError::RowGone).
#[diagnostic::on_unimplemented(message = "`{Self}` has no `#[nested_set]` attribute")]
pub trait NestedSetRow: Loadable {
    /// What names a tree: the type of the `tree` field, a tuple for several, `()` for none.
    type Tree;

    #[doc(hidden)]
    const __VALUES: fn(Self::Tree) -> Vec<Value>;

    #[doc(hidden)]
    fn __spec() -> Spec;

    /// All nodes of a tree, each before its children.
    fn nodes(tree: Self::Tree) -> Self::Query {
        query::<Self>(tree_of::<Self>().nodes(&Self::__VALUES(tree), Among::All))
    }

    /// The nodes of a tree that have no parent, in order.
    fn roots(tree: Self::Tree) -> Self::Query {
        query::<Self>(tree_of::<Self>().nodes(&Self::__VALUES(tree), Among::Roots))
    }

    /// The nodes of a tree that have no children, in order.
    fn all_leaves(tree: Self::Tree) -> Self::Query {
        query::<Self>(tree_of::<Self>().nodes(&Self::__VALUES(tree), Among::Leaves))
    }

    /// The nodes right below this one.
    fn children(&self) -> Self::Query {
        relatives(self, Relatives::Children, true)
    }

    /// All nodes below this one.
    fn descendants(&self) -> Self::Query {
        relatives(self, Relatives::Subtree, false)
    }

    /// This node and all below it.
    fn self_and_descendants(&self) -> Self::Query {
        relatives(self, Relatives::Subtree, true)
    }

    /// The nodes up to `depth` levels below this one: 1 gives the children.
    fn descendants_to(&self, depth: u32) -> Self::Query {
        relatives(self, Relatives::SubtreeTo(depth), false)
    }

    /// This node and those up to `depth` levels below it.
    fn self_and_descendants_to(&self, depth: u32) -> Self::Query {
        relatives(self, Relatives::SubtreeTo(depth), true)
    }

    /// The nodes above this one, from the root down.
    fn ancestors(&self) -> Self::Query {
        relatives(self, Relatives::Path, false)
    }

    /// The path from the root to this node.
    fn self_and_ancestors(&self) -> Self::Query {
        relatives(self, Relatives::Path, true)
    }

    /// The other children of its parent, or the other roots of its tree.
    fn siblings(&self) -> Self::Query {
        relatives(self, Relatives::Siblings, false)
    }

    /// This node among its siblings.
    fn self_and_siblings(&self) -> Self::Query {
        relatives(self, Relatives::Siblings, true)
    }

    /// The descendants that have no children.
    fn leaves(&self) -> Self::Query {
        relatives(self, Relatives::Leaves, false)
    }

    /// The same, or this node if it is a leaf itself.
    fn self_or_leaves(&self) -> Self::Query {
        relatives(self, Relatives::Leaves, true)
    }

    /// Nests the result of any query that is in the order of the tree. A node goes under its nearest
    /// ancestor among `models`.
    fn nest(models: impl IntoIterator<Item = Self>) -> Vec<Subtree<Self>> {
        let tree = tree_of::<Self>();
        Subtree::of_nodes(models, |model| tree.node(|column| model.__value(column)))
    }

    /// Loads a whole tree in one query: a [`Subtree`] for each root.
    fn forest<'a, C: Connection<K>, K: 'static>(
        connection: &'a mut C,
        tree: Self::Tree,
    ) -> C::Output<'a, Vec<Subtree<Self>>> {
        let tree = Self::__VALUES(tree);
        run(
            connection,
            async move |mut adapter: Adapter<'a, C, K, Self>| {
                tree_of::<Self>().forest(&mut adapter, &tree).await
            },
        )
    }

    /// The node that `path` leads to, in one query: its first value is a root's in `column`, the next
    /// that of a child, and so on.
    ///
    /// If several nodes have that path, it is the first in the tree. An empty path finds none.
    fn find_by_path<'a, 'p, C: Connection<K>, K: 'static, Column, Step>(
        connection: &'a mut C,
        tree: Self::Tree,
        column: Column,
        path: impl IntoIterator<Item = &'p Step>,
    ) -> C::Output<'a, Option<Self>>
    where
        Column: diesel::Column<Table = Self::Table>,
        Step: ToOwned<Owned: Bindable<Column>> + ?Sized + 'p,
    {
        let path = Vec::from_iter(path.into_iter().map(|step| step.to_owned().bind()));
        let (tree, column) = (Self::__VALUES(tree), name_of(&column));
        run(
            connection,
            async move |mut adapter: Adapter<'a, C, K, Self>| {
                tree_of::<Self>()
                    .find_by_path(&mut adapter, &tree, column, &path)
                    .await
            },
        )
    }

    /// Makes all other changes to a tree's shape wait until the transaction ends. It may be empty.
    fn lock_tree<'a, C: Connection<K>, K: 'static>(
        transaction: &'a mut C,
        tree: Self::Tree,
    ) -> C::Output<'a, ()> {
        let tree = Self::__VALUES(tree);
        run(
            transaction,
            async move |mut adapter: Adapter<'a, C, K, Self>| {
                adapter.require_transaction()?;
                let call = tree_of::<Self>().on_whole(Task::Lock, tree);
                call.count(&mut adapter).await.map(drop)
            },
        )
    }

    /// [`repair`](super::repair) for one tree. Returns the number of rows written.
    fn repair_tree<'a, C: Connection<K>, K: 'static>(
        connection: &'a mut C,
        tree: Self::Tree,
    ) -> C::Output<'a, u64> {
        let tree = Self::__VALUES(tree);
        run(
            connection,
            async move |mut adapter: Adapter<'a, C, K, Self>| {
                let call = tree_of::<Self>().on_whole(Task::Repair, tree);
                call.count(&mut adapter).await
            },
        )
    }

    /// Inserts a node at `place`, and returns it as stored.
    ///
    /// The place sets the parent and the tree. A plain index takes them from the values instead.
    fn insert_at<'a, C: Connection<K>, K: 'static>(
        connection: &'a mut C,
        values: impl NewRow<Self> + 'a,
        place: impl Into<Place<Self>>,
    ) -> C::Output<'a, Self> {
        let (values, spot) = (values.__values(), place.into().spot);
        run(
            connection,
            async move |mut adapter: Adapter<'a, C, K, Self>| {
                let call = tree_of::<Self>().inserting::<Adapter<C, K>>(&spot)?;
                insert(call, values, &mut adapter).await
            },
        )
    }

    /// The node above this one; `None` for a root.
    fn parent<'a, C: Connection<K>, K: 'static>(
        &self,
        connection: &'a mut C,
    ) -> C::Output<'a, Option<Self>> {
        let node = node(self);
        run(
            connection,
            async move |mut adapter: Adapter<'a, C, K, Self>| {
                tree_of::<Self>().parent(&mut adapter, &node).await
            },
        )
    }

    /// The node at the top of this one's path, in one query. A root is its own.
    fn root<'a, C: Connection<K>, K: 'static>(&self, connection: &'a mut C) -> C::Output<'a, Self> {
        let node = node(self);
        run(
            connection,
            async move |mut adapter: Adapter<'a, C, K, Self>| {
                tree_of::<Self>().root(&mut adapter, &node).await
            },
        )
    }

    /// The lowest node that has both this one and `other` in its subtree, in one query. That may be
    /// one of the two. `None` if they have different roots.
    fn common_ancestor<'a, C: Connection<K>, K: 'static>(
        &self,
        connection: &'a mut C,
        other: &Self,
    ) -> C::Output<'a, Option<Self>> {
        let (node, other) = (node(self), node(other));
        run(
            connection,
            async move |mut adapter: Adapter<'a, C, K, Self>| {
                tree_of::<Self>()
                    .common_ancestor(&mut adapter, [&node, &other])
                    .await
            },
        )
    }

    /// Whether the node has no parent.
    fn is_root<'a, C: Connection<K>, K: 'static>(
        &self,
        connection: &'a mut C,
    ) -> C::Output<'a, bool> {
        let node = node(self);
        run(
            connection,
            async move |mut adapter: Adapter<'a, C, K, Self>| {
                Ok(tree_of::<Self>()
                    .stored(&mut adapter, &node)
                    .await?
                    .is_root())
            },
        )
    }

    /// Whether the node has no children.
    fn is_leaf<'a, C: Connection<K>, K: 'static>(
        &self,
        connection: &'a mut C,
    ) -> C::Output<'a, bool> {
        let node = node(self);
        run(
            connection,
            async move |mut adapter: Adapter<'a, C, K, Self>| {
                tree_of::<Self>().has_no_children(&mut adapter, &node).await
            },
        )
    }

    /// Whether `other` is below this node. A node is not its own ancestor.
    fn is_ancestor_of<'a, C: Connection<K>, K: 'static>(
        &self,
        connection: &'a mut C,
        other: &Self,
    ) -> C::Output<'a, bool> {
        let (node, other) = (node(self), node(other));
        run(
            connection,
            async move |mut adapter: Adapter<'a, C, K, Self>| {
                tree_of::<Self>()
                    .is_ancestor(&mut adapter, &node, &other)
                    .await
            },
        )
    }

    /// Whether `other` is above this node.
    fn is_descendant_of<'a, C: Connection<K>, K: 'static>(
        &self,
        connection: &'a mut C,
        other: &Self,
    ) -> C::Output<'a, bool> {
        other.is_ancestor_of(connection, self)
    }

    /// Loads this node and all below it, in one query.
    fn subtree<'a, C: Connection<K>, K: 'static>(
        &self,
        connection: &'a mut C,
    ) -> C::Output<'a, Subtree<Self>> {
        let node = node(self);
        run(
            connection,
            async move |mut adapter: Adapter<'a, C, K, Self>| {
                tree_of::<Self>().subtree(&mut adapter, &node).await
            },
        )
    }

    /// Moves the node with its descendants to `place`, and returns it as stored. A place inside its
    /// own subtree is a [`Cycle`](crate::TriggerError::Cycle).
    fn move_to<'a, C: Connection<K>, K: 'static>(
        &self,
        connection: &'a mut C,
        place: impl Into<Place<Self>>,
    ) -> C::Output<'a, Self> {
        let (node, spot) = (node(self), place.into().spot);
        run(
            connection,
            async move |mut adapter: Adapter<'a, C, K, Self>| {
                let call = tree_of::<Self>().moving::<Adapter<C, K>>(node.key, &spot)?;
                call.one(&mut adapter).await
            },
        )
    }

    /// Deletes the node, and returns it as it last was. `on_delete` decides about its children.
    fn remove<'a, C: Connection<K>, K: 'static>(
        &self,
        connection: &'a mut C,
    ) -> C::Output<'a, Self> {
        let node = node(self);
        run(
            connection,
            async move |mut adapter: Adapter<'a, C, K, Self>| {
                let call = Call::removing(tree_of::<Self>().routine(), Task::Remove, node.key);
                call.one(&mut adapter).await
            },
        )
    }
}

fn tree_of<M: NestedSetRow>() -> Tree {
    Tree {
        table: table::<M>(),
        spec: M::__spec(),
    }
}

fn tree_values<M: NestedSetRow>(tree: M::Tree) -> Vec<Value> {
    M::__VALUES(tree)
}

fn node<M: NestedSetRow>(model: &M) -> Node<Bound> {
    tree_of::<M>().node(|column| model.__value(column))
}

fn relatives<M: NestedSetRow>(model: &M, which: Relatives, with_itself: bool) -> M::Query {
    query::<M>(tree_of::<M>().relatives(&node(model), which, with_itself))
}

fn name_of<C: diesel::Column>(_: &C) -> &'static str {
    C::NAME
}
