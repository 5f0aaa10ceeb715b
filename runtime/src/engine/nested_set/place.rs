//! The places that a node can be sent to.

use std::fmt::{self, Debug};

use super::Node;
use crate::engine::sql::Value;

/// A place in the engine's terms.
pub(crate) struct Spot<B> {
    pub family: Family<B>,
    pub turn: Turn,
}

/// A row's key, and a guess at its tree.
#[derive(Clone)]
pub(crate) struct NodeRef<B> {
    pub(super) key: Vec<Value<B>>,
    pub(super) tree: Option<Vec<Value<B>>>,
}

/// Whose child the node becomes.
#[derive(Clone)]
pub(crate) enum Family<B> {
    Own,
    ChildrenOf(NodeRef<B>),
    SiblingsOf(NodeRef<B>),
    /// Of this tree, or else of the node's own.
    Roots(Option<Vec<Value<B>>>),
}

/// Where it stands among the other children.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Turn {
    /// Where the triggers put it.
    Any,
    Index(usize),
    /// Relative to the node of `SiblingsOf`.
    Before,
    After,
}

impl<B> From<Node<B>> for NodeRef<B> {
    fn from(node: Node<B>) -> Self {
        Self {
            key: node.key,
            tree: Some(node.tree),
        }
    }
}

impl<B: Clone> Spot<B> {
    /// The node that it names, if any.
    pub(super) fn anchor(&self) -> Vec<NodeRef<B>> {
        match &self.family {
            Family::ChildrenOf(node) | Family::SiblingsOf(node) => vec![node.clone()],
            _ => Vec::new(),
        }
    }

    /// The tree that it names.
    pub(super) fn tree(&self) -> Option<&Vec<Value<B>>> {
        match &self.family {
            Family::Roots(tree) => tree.as_ref(),
            _ => None,
        }
    }
}

impl<B> Debug for Spot<B> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let family = match &self.family {
            Family::Own => "Own".to_owned(),
            Family::ChildrenOf(node) => format!("ChildrenOf({:?})", node.key),
            Family::SiblingsOf(node) => format!("SiblingsOf({:?})", node.key),
            Family::Roots(tree) => format!("Roots({tree:?})"),
        };
        write!(f, "Place({family}, {:?})", self.turn)
    }
}

/// Defines an ORM's `Place<E>`, where `E` is an `$owner`. `$read` takes a `$node` to a [`Node`], and
/// `$values` names a tree in the engine's values.
macro_rules! define_place {
    ($owner:ident, $node:ty, $bound:ty, $read:ident, $values:ident) => {
        use crate::engine::nested_set::place::{Family, Spot, Turn};

        /// Where `insert_at` and `move_to` put a node.
        ///
        /// A plain number is a place too: that index among the node's present siblings. Indexes count
        /// from 0, and one past the end means last. A place that names a node is in that node's tree.
        ///
        /// With `order_by`, only [`child_of`](Self::child_of), [`root`](Self::root) and
        /// [`root_of`](Self::root_of) are allowed; the others are
        /// [`KeptSorted`](crate::TriggerError::KeptSorted).
        pub struct Place<E> {
            spot: Spot<$bound>,
            entity: std::marker::PhantomData<fn() -> E>,
        }

        impl<E: $owner> Place<E> {
            /// Under `parent`: last, or where `order_by` puts it. A node that is there already stays.
            pub fn child_of(parent: &$node) -> Self {
                Self::new(Family::ChildrenOf($read(parent).into()), Turn::Any)
            }

            /// Under `parent`, before its other children.
            pub fn first_child_of(parent: &$node) -> Self {
                Self::child_at(parent, 0)
            }

            /// Under `parent`, after its other children.
            pub fn last_child_of(parent: &$node) -> Self {
                Self::child_at(parent, usize::MAX)
            }

            /// Under `parent`, as the child with this index.
            pub fn child_at(parent: &$node, index: usize) -> Self {
                Self::new(Self::child_of(parent).spot.family, Turn::Index(index))
            }

            /// Right before `sibling`.
            pub fn before(sibling: &$node) -> Self {
                Self::new(Family::SiblingsOf($read(sibling).into()), Turn::Before)
            }

            /// Right after `sibling` and its descendants.
            pub fn after(sibling: &$node) -> Self {
                Self::new(Self::before(sibling).spot.family, Turn::After)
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
                Self::new(Family::Roots(Some($values::<E>(tree))), Turn::Any)
            }
        }

        impl<E> Place<E> {
            fn new(family: Family<$bound>, turn: Turn) -> Self {
                Self {
                    spot: Spot { family, turn },
                    entity: std::marker::PhantomData,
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
                Self::new(self.spot.family.clone(), self.spot.turn)
            }
        }

        impl<E> std::fmt::Debug for Place<E> {
            fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
                self.spot.fmt(f)
            }
        }
    };
}

pub(crate) use define_place;
