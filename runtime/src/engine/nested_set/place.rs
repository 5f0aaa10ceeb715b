//! The places that a node can be sent to.

use std::fmt::{self, Debug};

use orm_triggers_sql::helpers::Relation;

use super::Node;
use crate::engine::sql::Value;

/// A place in the engine's terms.
#[derive(Clone)]
pub(crate) struct Spot<B> {
    /// `None` for among the node's present siblings.
    pub relation: Option<Relation>,
    /// The node that it names, as that was read.
    pub anchor: Option<Node<B>>,
    /// The tree that it names.
    pub tree: Vec<Value<B>>,
    /// Among the siblings. Without one, the triggers choose.
    pub index: Option<usize>,
}

impl<B> Spot<B> {
    pub fn new(relation: Option<Relation>, anchor: Option<Node<B>>, index: Option<usize>) -> Self {
        Self {
            relation,
            anchor,
            tree: Vec::new(),
            index,
        }
    }
}

impl<B> Debug for Spot<B> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let named = self.anchor.as_ref().map_or(&self.tree, |node| &node.key);
        let mut place = f.debug_tuple("Place");
        place.field(&self.relation).field(named).field(&self.index);
        place.finish()
    }
}

/// Defines an ORM's `Place<E>`, where `E` is an `$owner`. `$read` takes a `$node` to a [`Node`], and
/// `$values` names a tree in the engine's values.
macro_rules! define_place {
    ($owner:ident, $node:ty, $bound:ty, $read:ident, $values:ident) => {
        use orm_triggers_sql::helpers::Relation;

        use crate::engine::nested_set::place::Spot;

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
                Self::new(Spot::new(Some(Relation::Under), Some($read(parent)), None))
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
                Self::new(Spot::new(
                    Some(Relation::Under),
                    Some($read(parent)),
                    Some(index),
                ))
            }

            /// Right before `sibling`.
            pub fn before(sibling: &$node) -> Self {
                Self::new(Spot::new(
                    Some(Relation::Before),
                    Some($read(sibling)),
                    None,
                ))
            }

            /// Right after `sibling` and its descendants.
            pub fn after(sibling: &$node) -> Self {
                Self::new(Spot::new(Some(Relation::After), Some($read(sibling)), None))
            }

            /// Among the roots of the node's own tree: last, or where `order_by` puts it. A root stays.
            pub fn root() -> Self {
                Self::new(Spot::new(Some(Relation::Root), None, None))
            }

            /// As the root with this index, in the node's own tree.
            pub fn root_at(index: usize) -> Self {
                Self::new(Spot::new(Some(Relation::Root), None, Some(index)))
            }

            /// Like [`root`](Self::root), in `tree`, which may be empty so far.
            pub fn root_of(tree: E::Tree) -> Self {
                Self::new(Spot {
                    tree: $values::<E>(tree),
                    ..Spot::new(Some(Relation::Group), None, None)
                })
            }
        }

        impl<E> Place<E> {
            fn new(spot: Spot<$bound>) -> Self {
                Self {
                    spot,
                    entity: std::marker::PhantomData,
                }
            }
        }

        impl<E> From<usize> for Place<E> {
            fn from(index: usize) -> Self {
                Self::new(Spot::new(None, None, Some(index)))
            }
        }

        impl<E> Clone for Place<E> {
            fn clone(&self) -> Self {
                Self::new(self.spot.clone())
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
