//! The helpers of `#[nested_set]`.

pub(crate) mod place;
mod queries;
pub(crate) mod subtree;
pub(crate) mod types;
mod writes;

use orm_triggers_sql::nested_set::{Root, Spec};

pub(crate) use self::queries::{Among, Relatives};
use self::subtree::Subtree;
use super::session::{Outcome, Reader};
use super::sql::Value;
use super::table::{Table, read};

/// The `#[nested_set]` of a table, whose key is one column.
pub(crate) struct Tree {
    pub table: Table,
    pub spec: Spec,
}

/// Where a row stands, or stood when it was read.
#[derive(Clone)]
pub(crate) struct Node<B> {
    /// One value.
    pub key: Vec<Value<B>>,
    pub tree: Vec<Value<B>>,
    /// `None` for a root.
    pub parent: Option<Value<B>>,
    /// 0 while the row has no keys, as after a pause.
    left: i64,
    right: i64,
}

impl<B> Node<B> {
    pub fn is_root(&self) -> bool {
        self.parent.is_none()
    }

    fn contains(&self, other: &Self) -> bool {
        // A child is in its parent's tree, however it spells that.
        let shares_tree = self.tree == other.tree || self.key == other.parent.as_slice();
        shares_tree && self.left < other.left && other.right < self.right
    }
}

impl Tree {
    pub fn node<B: Clone>(&self, value: impl Fn(&str) -> Option<Value<B>>) -> Node<B> {
        let spec = &self.spec;
        let number = |column| {
            value(column)
                .and_then(|it| it.integer())
                .unwrap_or_default()
        };
        Node {
            key: read(&self.table.key, &value),
            tree: read(&spec.tree, &value),
            parent: value(&spec.parent).filter(|parent| !self.marks_a_root(parent)),
            left: number(&spec.left),
            right: number(&spec.right),
        }
    }

    /// The node as it is now.
    pub async fn stored<R: Reader>(
        &self,
        reader: &mut R,
        node: &Node<R::Bound>,
    ) -> Outcome<R, Node<R::Bound>> {
        Ok(self.node_of::<R>(&self.table.fetch(reader, &node.key).await?))
    }

    pub async fn parent<R: Reader>(
        &self,
        reader: &mut R,
        node: &Node<R::Bound>,
    ) -> Outcome<R, Option<R::Model>> {
        let parent = reader
            .select(self.relatives(node, Relatives::Parent, true))
            .await?
            .pop();
        if parent.is_none() {
            self.stored(reader, node).await?;
        }
        Ok(parent)
    }

    pub async fn has_no_children<R: Reader>(
        &self,
        reader: &mut R,
        node: &Node<R::Bound>,
    ) -> Outcome<R, bool> {
        let answer = reader.text(self.leaf_test(node)).await?;
        Ok(answer.ok_or_else(|| self.table.row_gone::<R>(&node.key))? == "true")
    }

    pub async fn root<R: Reader>(
        &self,
        reader: &mut R,
        node: &Node<R::Bound>,
    ) -> Outcome<R, R::Model> {
        let root = reader.select(self.root_of(node)).await?.pop();
        root.ok_or_else(|| self.table.row_gone::<R>(&node.key))
    }

    pub async fn common_ancestor<R: Reader>(
        &self,
        reader: &mut R,
        nodes: [&Node<R::Bound>; 2],
    ) -> Outcome<R, Option<R::Model>> {
        let mut found = reader.select(self.meeting(nodes)).await?;
        if found.is_empty() {
            for node in nodes {
                self.stored(reader, node).await?;
            }
        }
        Ok(found.pop().filter(|_| found.is_empty()))
    }

    pub async fn find_by_path<R: Reader>(
        &self,
        reader: &mut R,
        tree: &[Value<R::Bound>],
        column: &str,
        path: &[Value<R::Bound>],
    ) -> Outcome<R, Option<R::Model>> {
        match self.at_path(tree, column, path) {
            Some(selection) => Ok(reader.select(selection).await?.pop()),
            None => Ok(None),
        }
    }

    pub async fn is_ancestor<R: Reader>(
        &self,
        reader: &mut R,
        node: &Node<R::Bound>,
        other: &Node<R::Bound>,
    ) -> Outcome<R, bool> {
        let found = reader.select(self.descendant(node, other)).await?;
        if found.is_empty() {
            self.stored(reader, node).await?;
            self.stored(reader, other).await?;
        }
        Ok(!found.is_empty())
    }

    pub async fn subtree<R: Reader>(
        &self,
        reader: &mut R,
        node: &Node<R::Bound>,
    ) -> Outcome<R, Subtree<R::Model>> {
        let models = reader
            .select(self.relatives(node, Relatives::Subtree, true))
            .await?;
        let top = self.nest::<R>(models).pop();
        top.ok_or_else(|| self.table.row_gone::<R>(&node.key))
    }

    pub async fn forest<R: Reader>(
        &self,
        reader: &mut R,
        tree: &[Value<R::Bound>],
    ) -> Outcome<R, Vec<Subtree<R::Model>>> {
        let models = reader.select(self.nodes(tree, Among::All)).await?;
        Ok(self.nest::<R>(models))
    }

    /// `models` are of one tree, even if they spell it in several ways.
    fn nest<R: Reader>(&self, models: Vec<R::Model>) -> Vec<Subtree<R::Model>> {
        Subtree::of_nodes(models, |model| Node {
            tree: Vec::new(),
            ..self.node_of::<R>(model)
        })
    }

    fn node_of<R: Reader>(&self, model: &R::Model) -> Node<R::Bound> {
        self.node(|column| R::value(model, column))
    }

    fn marks_a_root<B>(&self, parent: &Value<B>) -> bool {
        parent.text.is_none() || self.spec.root == Root::Zero && parent.integer() == Some(0)
    }
}
