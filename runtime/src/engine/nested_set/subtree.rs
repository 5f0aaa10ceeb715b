//! A node with its descendants as a Rust value. Nothing here recurses, so any depth is safe.

use std::fmt::{self, Debug, Display};
use std::{iter, mem};

use super::Node;

/// A node and its descendants, from the helpers `subtree` and `forest`.
pub struct Subtree<M> {
    /// The node at the top.
    pub node: M,
    /// Its children, in order.
    pub children: Children<M>,
}

/// The children in a [`Subtree`]. It is a `Vec` that can be dropped at any depth.
pub struct Children<M>(Vec<Subtree<M>>);

impl<M> Subtree<M> {
    /// `models` are in the order of the tree. Each goes under its nearest ancestor among them.
    pub(crate) fn of_nodes<B>(
        models: impl IntoIterator<Item = M>,
        node: impl Fn(&M) -> Node<B>,
    ) -> Vec<Self> {
        let mut ancestors: Vec<Node<B>> = Vec::new();
        Self::from_depths(models.into_iter().map(|model| {
            let node = node(&model);
            while ancestors.pop_if(|above| !above.contains(&node)).is_some() {}
            ancestors.push(node);
            (ancestors.len() - 1, model)
        }))
    }

    /// Every node from the top down, each before its children, with its distance from the top.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &M)> {
        self.walk().map(|(depth, _, node)| (depth, node))
    }

    /// Draws the subtree, a line for each node.
    ///
    /// ```text
    /// Food
    /// ├── Fruit
    /// │   └── Apples
    /// └── Bread
    /// ```
    pub fn outline<'a, L: Display>(&'a self, label: impl Fn(&'a M) -> L) -> impl Display {
        fmt::from_fn(move |f| {
            let mut rails = Vec::new();
            for (depth, is_last, node) in self.walk() {
                if let Some(indent) = depth.checked_sub(1) {
                    rails.truncate(indent);
                    let branch = if is_last { "└── " } else { "├── " };
                    write!(f, "\n{}{branch}", rails.concat())?;
                    rails.push(if is_last { "    " } else { "│   " });
                }
                write!(f, "{}", label(node))?;
            }
            Ok(())
        })
    }

    /// Each node's depth, and whether it is the last of its siblings.
    fn walk(&self) -> impl Iterator<Item = (usize, bool, &M)> {
        let mut ahead = vec![(0, true, self)];
        iter::from_fn(move || {
            let (depth, is_last, subtree) = ahead.pop()?;
            let children = subtree.children.iter().rev().enumerate();
            ahead.extend(children.map(|(index, child)| (depth + 1, index == 0, child)));
            Some((depth, is_last, &subtree.node))
        })
    }

    fn from_depths(nodes: impl Iterator<Item = (usize, M)>) -> Vec<Self> {
        let mut tops = Vec::new();
        let mut open: Vec<Self> = Vec::new();
        let mut close_to = |open: &mut Vec<Self>, depth| {
            while open.len() > depth
                && let Some(done) = open.pop()
            {
                match open.last_mut() {
                    Some(parent) => parent.children.push(done),
                    None => tops.push(done),
                }
            }
        };
        for (depth, node) in nodes {
            close_to(&mut open, depth);
            let children = Children(Vec::new());
            open.push(Self { node, children });
        }
        close_to(&mut open, 0);
        tops
    }
}

/// The [`outline`](Subtree::outline) of the nodes as they display.
impl<M: Display> Display for Subtree<M> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.outline(|node| node).fmt(f)
    }
}

impl<M: Debug> Debug for Subtree<M> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

impl<M: PartialEq> PartialEq for Subtree<M> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl<M: Eq> Eq for Subtree<M> {}

impl<M: Clone> Clone for Subtree<M> {
    fn clone(&self) -> Self {
        let below = self.iter().skip(1);
        let below = below.map(|(depth, node)| (depth - 1, node.clone()));
        Self {
            node: self.node.clone(),
            children: Children(Self::from_depths(below)),
        }
    }
}

impl<M: Debug> Debug for Children<M> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<M> std::ops::Deref for Children<M> {
    type Target = Vec<Subtree<M>>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<M> std::ops::DerefMut for Children<M> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

impl<M> IntoIterator for Children<M> {
    type Item = Subtree<M>;
    type IntoIter = std::vec::IntoIter<Subtree<M>>;

    fn into_iter(mut self) -> Self::IntoIter {
        mem::take(&mut self.0).into_iter()
    }
}

impl<'a, M> IntoIterator for &'a Children<M> {
    type Item = &'a Subtree<M>;
    type IntoIter = std::slice::Iter<'a, Subtree<M>>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

impl<M> Drop for Children<M> {
    fn drop(&mut self) {
        while let Some(mut child) = self.0.pop() {
            self.0.append(&mut child.children);
        }
    }
}
