//! Queries for the relatives of a node, wherever that is when they run. All are in the order of
//! the tree.

use orm_triggers_sql::nested_set::Root;

use super::{Node, Tree};
use crate::engine::sql::{Parameters, Selection, Value};

/// Each includes the node itself, where it can.
#[derive(Clone, Copy)]
pub(crate) enum Relatives {
    Parent,
    Children,
    Siblings,
    Subtree,
    /// Down to this many levels below it.
    SubtreeTo(u32),
    Leaves,
    Path,
}

/// Some nodes of a tree.
#[derive(Clone, Copy)]
pub(crate) enum Among {
    All,
    Roots,
    Leaves,
}

impl Tree {
    pub fn nodes<B: Clone>(&self, tree: &[Value<B>], among: Among) -> Selection<B> {
        let mut parameters = Parameters::new();
        let members = self.table.having(&self.spec.tree, tree, &mut parameters);
        let condition = match among {
            Among::All => members,
            Among::Roots => format!("{members} AND {}", self.is_root()),
            Among::Leaves => format!("{members} AND {}", self.is_leaf()),
        };
        self.in_order(&parameters, &condition)
    }

    pub fn relatives<B: Clone>(
        &self,
        node: &Node<B>,
        which: Relatives,
        with_itself: bool,
    ) -> Selection<B> {
        let mut parameters = Parameters::new();
        let condition = self.are(which, node, with_itself, &mut parameters);
        self.in_order(&parameters, &condition)
    }

    /// `other`, if it is below `node`.
    pub(super) fn descendant<B: Clone>(&self, node: &Node<B>, other: &Node<B>) -> Selection<B> {
        let mut parameters = Parameters::new();
        let is_below = self.are(Relatives::Subtree, node, false, &mut parameters);
        let is_other = self.table.is(&other.key, &mut parameters);
        self.in_order(&parameters, &format!("{is_other} AND {is_below}"))
    }

    fn are<B: Clone>(
        &self,
        which: Relatives,
        node: &Node<B>,
        with_itself: bool,
        parameters: &mut Parameters<B>,
    ) -> String {
        let (table, spec) = (&self.table, &self.spec);
        let key_name = table.key.first().map_or("", |it| it);
        let (key, parent) = (table.column(key_name), table.column(&spec.parent));
        let this = table.is(&node.key, parameters);
        // Where 0 marks a root, this keeps a row 0 from counting as a parent.
        let has_parent = format!("NOT {}", self.is_root());
        // One range of the index on the left key.
        let subtree = || {
            let (low, high) = (
                table.stored(&spec.left, &this),
                table.stored(&spec.right, &this),
            );
            let same_tree = table.shares(&spec.tree, &this);
            format!(
                "{same_tree} AND {} BETWEEN {low} AND {high}",
                table.column(&spec.left)
            )
        };
        // By the parent column, which reads nothing but the rows it finds.
        let reached = |next: &str, link: &str, step: &str, limit: &str| {
            let name = table.name.quoted();
            format!(
                "{key} IN (WITH RECURSIVE orm_triggers_reached (key, depth) AS (\
                 SELECT {key}, 0 FROM {name} WHERE {this} \
                 UNION SELECT {next}, orm_triggers_reached.depth{step} FROM {name} \
                 JOIN orm_triggers_reached ON {link} = orm_triggers_reached.key WHERE {has_parent}{limit}) \
                 SELECT key FROM orm_triggers_reached)"
            )
        };
        let condition = match which {
            Relatives::Parent => {
                format!(
                    "{key} = {}",
                    table.stored(&spec.parent, &format!("{this} AND {has_parent}"))
                )
            }
            Relatives::Children => {
                let own = table.stored(key_name, &this);
                format!("{parent} = {own} AND {has_parent}")
            }
            Relatives::Siblings => table.shares(spec.tree.iter().chain([&spec.parent]), &this),
            Relatives::Subtree => subtree(),
            Relatives::Leaves => format!("{} AND {}", subtree(), self.is_leaf()),
            Relatives::SubtreeTo(depth) => {
                let depth = parameters.number(depth.into());
                let limit = format!(" AND orm_triggers_reached.depth < {depth} AND NOT ({this})");
                reached(&key, &parent, " + 1", &limit)
            }
            Relatives::Path => reached(&parent, &key, "", ""),
        };
        match with_itself {
            true => condition,
            false => format!("{condition} AND NOT ({this})"),
        }
    }

    pub(super) fn is_root(&self) -> String {
        let parent = self.table.column(&self.spec.parent);
        match self.spec.root {
            Root::Null => format!("({parent} IS NULL)"),
            Root::Zero => format!("({parent} = 0)"),
        }
    }

    fn is_leaf(&self) -> String {
        let [left, right] = [&self.spec.left, &self.spec.right].map(|it| self.table.column(it));
        format!("{right} = {left} + 1")
    }

    pub(super) fn in_order<B: Clone>(
        &self,
        parameters: &Parameters<B>,
        condition: &str,
    ) -> Selection<B> {
        Selection::new(parameters.sql(condition), &self.spec.left)
    }
}
