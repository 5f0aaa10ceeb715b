//! Queries for the relatives of a node, wherever that is when they run. All are in the order of
//! the tree.

use orm_triggers_sql::identifier;
use orm_triggers_sql::nested_set::Root;

use super::{Node, Tree};
use crate::engine::sql::{Parameters, Selection, Sql, Value};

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

    /// Whether the node has no children, as text. It has no row if the node is gone.
    pub(super) fn leaf_test<B: Clone>(&self, node: &Node<B>) -> Sql<B> {
        let mut parameters = Parameters::new();
        let (this, name) = (
            self.table.is(&node.key, &mut parameters),
            self.table.name.quoted(),
        );
        parameters.sql(&format!(
            "SELECT (({}) IS TRUE)::text FROM {name} WHERE {this}",
            self.is_leaf()
        ))
    }

    /// The top of the node's path.
    pub(super) fn root_of<B: Clone>(&self, node: &Node<B>) -> Selection<B> {
        let mut parameters = Parameters::new();
        let is_above = self.are(Relatives::Path, node, true, &mut parameters);
        // `IS TRUE` keeps the planner from starting at the roots, of which there may be many.
        self.in_order(
            &parameters,
            &format!("{is_above} AND {} IS TRUE", self.is_root()),
        )
    }

    /// The lowest node that is on both paths. Failing that, the two nodes; and nothing if one is gone.
    pub(super) fn meeting<B: Clone>(&self, nodes: [&Node<B>; 2]) -> Selection<B> {
        let (table, mut parameters) = (&self.table, Parameters::new());
        let (name, key) = (table.name.quoted(), self.key());
        let [first, second] = nodes.map(|node| table.is(&node.key, &mut parameters));
        let paths = nodes.map(|node| self.are(Relatives::Path, node, true, &mut parameters));
        // OFFSET keeps the planner from searching the whole tree for the highest key.
        let condition = format!(
            "{key} = ANY (ARRAY(SELECT coalesce((\
                 SELECT key FROM (SELECT {key}, {left} FROM {name} WHERE {on_both} OFFSET 0) shared (key, left_key) \
                 ORDER BY left_key DESC LIMIT 1), {key}) \
             FROM {name} WHERE ({first} OR {second}) \
             AND EXISTS (SELECT FROM {name} WHERE {first}) AND EXISTS (SELECT FROM {name} WHERE {second})))",
            left = table.column(&self.spec.left),
            on_both = paths.join(" AND "),
        );
        self.in_order(&parameters, &condition)
    }

    /// The first node whose path has these values in `column`. `None` for an empty path.
    pub(super) fn at_path<B: Clone>(
        &self,
        tree: &[Value<B>],
        column: &str,
        path: &[Value<B>],
    ) -> Option<Selection<B>> {
        let (table, mut parameters) = (&self.table, Parameters::new());
        let (name, key, column) = (table.name.quoted(), self.key(), table.column(column));
        let steps = parameters.values(path);
        let cases = (0..)
            .zip(&steps)
            .map(|(depth, step)| format!("WHEN {depth} THEN {step}"));
        let condition = format!(
            "{key} = ANY (ARRAY(WITH RECURSIVE orm_triggers_reached (key, depth) AS (\
                 SELECT {key}, 1 FROM {name} WHERE {in_tree} AND {is_root} AND {column} = {first} \
                 UNION ALL SELECT {key}, orm_triggers_reached.depth + 1 FROM orm_triggers_reached \
                 JOIN {name} ON {parent} = orm_triggers_reached.key \
                 WHERE NOT {is_root} AND {column} = CASE orm_triggers_reached.depth {cases} END) \
             SELECT key FROM orm_triggers_reached WHERE depth = {length}))",
            in_tree = table.having(&self.spec.tree, tree, &mut parameters),
            is_root = self.is_root(),
            parent = table.column(&self.spec.parent),
            first = steps.first()?,
            cases = Vec::from_iter(cases).join(" "),
            length = steps.len(),
        );
        Some(self.in_order(&parameters, &condition).first())
    }

    fn key(&self) -> String {
        self.table
            .column(self.table.key.first().map_or("", |it| it))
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
        if self.spec.sparse || self.spec.soft_delete.is_some() {
            let parent = format!("orm_triggers_child.{}", identifier(&self.spec.parent));
            let is_child = match self.spec.root {
                Root::Null => format!("{parent} = {}", self.key()),
                Root::Zero => format!("{parent} = nullif({}, 0)", self.key()),
            };
            return format!(
                "NOT EXISTS (SELECT FROM {} orm_triggers_child WHERE {is_child}{})",
                self.table.name.quoted(),
                self.and_kept("orm_triggers_child")
            );
        }
        let [left, right] = [&self.spec.left, &self.spec.right].map(|it| self.table.column(it));
        format!("{right} = {left} + 1")
    }

    pub(super) fn in_order<B: Clone>(
        &self,
        parameters: &Parameters<B>,
        condition: &str,
    ) -> Selection<B> {
        let kept = self.and_kept(&identifier(&self.table.name.name));
        Selection::new(
            parameters.sql(&format!("{condition}{kept}")),
            &self.spec.left,
        )
    }

    /// More of a condition, which passes over a node that is soft-deleted.
    fn and_kept(&self, row: &str) -> String {
        let marks = self.spec.soft_delete.iter();
        (marks.map(|mark| format!(" AND {row}.{} IS NULL", identifier(mark)))).collect()
    }
}
