//! The places that a node can be sent to.

use std::fmt;
use std::marker::PhantomData;

use sea_orm::Value;

use super::node::{Node, NodeRef};
use super::{NestedSetEntity, NestedSetModel};

/// Where [`insert_at`](crate::NestedSetActiveModel::insert_at) and
/// [`move_to`](crate::NestedSetModel::move_to) put a node.
///
/// A plain number is a place too: that index among the node's present siblings. Indexes count
/// from 0, and one past the end means last. A place that names a node is in that node's tree.
///
/// With `order_by`, only [`child_of`](Self::child_of), [`root`](Self::root) and
/// [`root_of`](Self::root_of) are allowed; the others are
/// [`KeptSorted`](crate::TriggerError::KeptSorted).
pub struct Place<E> {
    pub(super) family: Family,
    pub(super) turn: Turn,
    entity: PhantomData<fn() -> E>,
}

/// Whose child the node becomes.
#[derive(Clone, Debug)]
pub(super) enum Family {
    Own,
    ChildrenOf(NodeRef),
    SiblingsOf(NodeRef),
    /// Of this tree, or else of the node's own.
    Roots(Option<Vec<Value>>),
}

/// Where it stands among the other children.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Turn {
    /// Where the triggers put it.
    Any,
    Index(usize),
    /// Relative to the node of `SiblingsOf`.
    Before,
    After,
}

impl<E: NestedSetEntity> Place<E> {
    /// Under `parent`: last, or where `order_by` puts it. A node that is there already stays.
    pub fn child_of(parent: &impl NestedSetModel<E>) -> Self {
        Self::new(Family::ChildrenOf(Node::of(parent).reference()), Turn::Any)
    }

    /// Under `parent`, before its other children.
    pub fn first_child_of(parent: &impl NestedSetModel<E>) -> Self {
        Self::child_at(parent, 0)
    }

    /// Under `parent`, after its other children.
    pub fn last_child_of(parent: &impl NestedSetModel<E>) -> Self {
        Self::child_at(parent, usize::MAX)
    }

    /// Under `parent`, as the child with this index.
    pub fn child_at(parent: &impl NestedSetModel<E>, index: usize) -> Self {
        Self::new(Self::child_of(parent).family, Turn::Index(index))
    }

    /// Right before `sibling`.
    pub fn before(sibling: &impl NestedSetModel<E>) -> Self {
        Self::new(
            Family::SiblingsOf(Node::of(sibling).reference()),
            Turn::Before,
        )
    }

    /// Right after `sibling` and its descendants.
    pub fn after(sibling: &impl NestedSetModel<E>) -> Self {
        Self::new(Self::before(sibling).family, Turn::After)
    }

    /// Among the roots of the node's own tree: last, or where `order_by` puts it. A root stays.
    pub fn root() -> Self {
        Self::new(Family::Roots(None), Turn::Any)
    }

    /// As the root with this index, in the node's own tree.
    pub fn root_at(index: usize) -> Self {
        Self::new(Family::Roots(None), Turn::Index(index))
    }

    /// Like [`root`](Self::root), in `tree`, which may be empty so far.
    pub fn root_of(tree: E::Tree) -> Self {
        Self::new(Family::Roots(Some(E::__VALUES(tree))), Turn::Any)
    }
}

impl<E> Place<E> {
    fn new(family: Family, turn: Turn) -> Self {
        Self {
            family,
            turn,
            entity: PhantomData,
        }
    }
}

impl<E> From<usize> for Place<E> {
    fn from(index: usize) -> Self {
        Self::new(Family::Own, Turn::Index(index))
    }
}

impl<E> Clone for Place<E> {
    fn clone(&self) -> Self {
        Self::new(self.family.clone(), self.turn)
    }
}

impl<E> fmt::Debug for Place<E> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut place = f.debug_tuple("Place");
        place.field(&self.family).field(&self.turn).finish()
    }
}
