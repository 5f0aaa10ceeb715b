//! The vocabulary of `templates/nested_set`.

use std::fmt::Display;
use std::ops::Deref;

use askama::Template;

use super::routine::Routine;
use super::sorting::Sorting;
use super::sparse::{RANGE, Sparse};
use super::{OnDelete, Root, Spec};
use crate::attributes::FiringOrder;
use crate::attributes::helpers::{FunctionNames, Functions, Helpers};
use crate::attributes::upkeep::{
    Locking, Numbering, Setup, Shifts, Spacing, Triggers, Upkeep, Writes,
};
use crate::text::quote::Ident;
use crate::vocabulary::columns::Columns;
use crate::vocabulary::prelude::*;
use crate::vocabulary::problem::problem_of;
use crate::{TableSpec, UnitId};

const INDEX_ROLES: &[&str] = &["left_index", "right_index", "parent_index"];

/// The columns of a node.
pub(super) struct Node {
    upkeep: Upkeep,
    pub id: Ident,
    pub parent: Ident,
    pub zero_is_root: bool,
    pub left: Ident,
    pub right: Ident,
    pub level: Option<Ident>,
    order: Sorting,
    pub sorted: bool,
    max_depth: Option<u32>,
    pub force: bool,
    pub sparse: bool,
    /// The keys of a row that is waiting for its statement to end. They pass the usual `CHECK`s
    /// (`0 < left < right`), and lie beyond every real key.
    pub pending_left: i64,
    pending_right: i64,
}

#[derive(Template)]
#[template(path = "nested_set/install.sql", escape = "none")]
pub(super) struct Install {
    node: Node,
    on_delete: OnDelete,
    pub function_names: Option<FunctionNames>,
    pub soft_delete: Option<Ident>,
    /// What a shift must leave alone.
    placing: Columns,
    derived: Columns,
    pub columns: Columns,
    /// One for each of [`INDEX_ROLES`].
    pub indexes: [Columns; 3],
}

#[derive(Template)]
#[template(path = "nested_set/problem.sql", escape = "none")]
struct Problem<'a>(&'a Install);

problem_of!(Install);

#[derive(Template)]
#[template(path = "nested_set/check.sql", escape = "none")]
pub(super) struct Check {
    node: Node,
    /// As the caller's own queries name it.
    table: String,
}

macro_rules! extends {
    ($($outer:ty => $field:ident: $inner:ty),*) => {$(
        impl Deref for $outer {
            type Target = $inner;

            fn deref(&self) -> &$inner {
                &self.$field
            }
        }
    )*};
}
extends!(Node => upkeep: Upkeep, Install => node: Node, Check => node: Node);

impl Node {
    fn new(spec: &Spec, table: &TableSpec, id: &UnitId) -> Self {
        let highest = match spec.sparse {
            true => 2 << RANGE.bits,
            false => i32::MAX.into(),
        };
        Self {
            upkeep: Upkeep::new(
                id,
                "tree",
                FiringOrder::NestedSet,
                table,
                &spec.tree,
                spec.lock,
            )
            .deleting(spec.on_delete == OnDelete::Cascade),
            id: Ident::new(table.key.first().map_or("", String::as_str)),
            parent: Ident::new(&spec.parent),
            zero_is_root: spec.root == Root::Zero,
            left: Ident::new(&spec.left),
            right: Ident::new(&spec.right),
            level: spec.level.as_deref().map(Ident::new),
            order: Sorting::new(&spec.order_by),
            max_depth: spec.max_depth,
            force: spec.force,
            sparse: spec.sparse,
            pending_left: highest - 1,
            pending_right: highest,
            sorted: !spec.order_by.is_empty(),
        }
    }

    /// All that the keys and levels follow from.
    pub fn terms(&self) -> Vec<String> {
        let Self {
            id, left, right, ..
        } = self;
        let (tree, parent, level) = (
            self.group.aliased("t"),
            self.parent_of("t"),
            self.level_of("t"),
        );
        let rank = match self.sorted {
            true => format!("rank() OVER (ORDER BY {})", self.order.of("t")),
            false => "0".to_owned(),
        };
        let keys = format!(
            "(SELECT {tree}, t.{id} AS key_1, {parent} AS parent, t.{left}::numeric AS left_key, \
             t.{right}::numeric AS right_key, {level}::numeric AS level, {rank} AS rank FROM"
        );
        let depth = self.max_depth.map(|depth| format!("max_depth = {depth}"));
        let sparse = self.sparse.then(|| "sparse keys".to_owned());
        [keys].into_iter().chain(depth).chain(sparse).collect()
    }

    /// The key of the row's parent; NULL for a root.
    pub fn parent_of(&self, row: &str) -> String {
        self.as_parent(self.parent.of(row))
    }

    /// How children refer to the node with this key. Where 0 marks a root, node 0 has none.
    pub fn as_parent(&self, key: impl Display) -> String {
        match self.zero_is_root {
            true => format!("nullif({key}, 0)"),
            false => key.to_string(),
        }
    }

    /// What the parent column holds for a key that is NULL for a root.
    pub fn stored_parent(&self, key: impl Display) -> String {
        match self.zero_is_root {
            true => format!("coalesce({key}, 0)"),
            false => key.to_string(),
        }
    }

    /// In a form that the index serves.
    pub fn is_root(&self, row: &str) -> String {
        let parent = self.parent.of(row);
        match self.zero_is_root {
            true => format!("{parent} = 0"),
            false => format!("{parent} IS NULL"),
        }
    }

    pub fn level_of(&self, row: &str) -> String {
        let level = self.level.as_ref();
        level.map_or("NULL::integer".to_owned(), |level| level.of(row))
    }
}

impl Install {
    pub fn new(spec: &Spec, table: &TableSpec, id: &UnitId) -> Self {
        let by_key = |key| Columns::new("column", spec.tree.iter().chain([key]));
        // An index whose columns a shift leaves alone sets off PostgreSQL's bottom-up deletion on
        // every full page, which for a parent's many duplicates doubles the cost of the shift.
        let by_parent = [&spec.parent]
            .into_iter()
            .chain(&spec.tree)
            .chain([&spec.left]);
        let by_parent = Columns::new("column", by_parent);
        Self {
            node: Node::new(spec, table, id),
            on_delete: spec.on_delete,
            function_names: spec.functions.clone(),
            soft_delete: spec.soft_delete.as_deref().map(Ident::new),
            placing: Columns::new("column", table.key.iter().chain(spec.placing_columns())),
            derived: Columns::new("column", spec.derived_columns()),
            columns: Columns::new("column", table.key.iter().chain(spec.columns())),
            indexes: [by_key(&spec.left), by_key(&spec.right), by_parent],
        }
    }

    pub fn routine(&self) -> String {
        Routine::new(self).to_string()
    }

    /// A trigger that fires before those of foreign keys.
    fn early_trigger(&self, role: &str) -> String {
        self.names.early_trigger(FiringOrder::NestedSet, role)
    }

    fn first_row(&self) -> String {
        let (table, id, roots) = (&self.table, &self.id, self.qualified("first_root"));
        format!("{table} t WHERE t.{id} = ({roots}(tree)).key_1")
    }

    fn is_empty(&self) -> String {
        format!("({}(tree)).key_1 IS NULL", self.qualified("first_root"))
    }

    /// The row, from `key_1` to `parent` in the order of the log's columns.
    fn identity(&self, row: &str) -> String {
        let (tree, order) = (self.group.of(row), self.order.columns.of(row));
        format!(
            "{}, {tree}, {order}, {}",
            self.id.of(row),
            self.parent_of(row)
        )
    }

    /// The same slots of an entry.
    fn identity_in(&self, entry: &str) -> String {
        let (tree, order) = (
            self.group.slots_of(entry),
            self.order.columns.slots_of(entry),
        );
        format!("{entry}.key_1, {tree}, {order}, {entry}.parent")
    }

    /// The row is stored just as the note `own` foresaw.
    fn is_as_noted(&self, row: &str) -> String {
        let level = self.level.as_ref().map_or("", |_| ", own.level");
        format!(
            "({}, {}) IS NOT DISTINCT FROM ({}, own.left_key, own.right_key{level})",
            self.identity(row),
            self.derived.of(row),
            self.identity_in("own")
        )
    }

    /// The slots of `row` are those of the row that the note `own` gave its keys.
    fn was_placed(&self, row: &str) -> String {
        format!(
            "(({row}.key_1, {row}.left_key, {row}.right_key) = (own.key_1, own.left_key, own.right_key) \
             AND {row}.parent IS NOT DISTINCT FROM own.parent AND own.right_key <> {}) IS TRUE",
            self.pending_right
        )
    }

    /// `row`, a sibling of `own`, is to come after it.
    fn goes_behind(&self, row: &str) -> String {
        let (id, left) = (self.id.of(row), self.left.of(row));
        if !self.sorted {
            return format!("({left} >= own.asked) IS TRUE");
        }
        // Among equals, a node that stays keeps its turn.
        let (theirs, own) = self.order.compared(row, "own");
        let turn = format!(
            "CASE WHEN own.moves THEN {} ELSE own.old_left END",
            self.pending_right
        );
        format!("{id} <> own.key_1 AND ({theirs}, {left}) > ({own}, {turn})")
    }

    /// The log's columns for where a node stood.
    fn origin_slots(&self) -> Vec<String> {
        let tree = self.group.slots();
        let slots = tree.split(", ").chain(["parent", "left", "right"]);
        slots.map(|slot| format!("old_{slot}")).collect()
    }

    /// The row has keys to go by. `IS TRUE` keeps the planner from searching by them.
    fn is_numbered(&self, row: &str) -> String {
        let (left, right) = (self.left.of(row), self.right.of(row));
        format!(
            "({left} < {right} AND {right} < {}) IS TRUE",
            self.pending_left
        )
    }

    /// The row has asked for a left key, and does not know its parent yet.
    fn is_adrift(&self, row: &str) -> String {
        let (left, right) = (self.left.of(row), self.right.of(row));
        format!(
            "({right} = {} AND {left} <> {}) IS TRUE",
            self.pending_right, self.pending_left
        )
    }

    /// The `confdeltype`s of foreign keys that agree with `on_delete`, and their plainest spelling.
    fn agreeing_actions(&self) -> (&str, &str) {
        match self.on_delete {
            OnDelete::Cascade => ("'a', 'c'", "cascade"),
            OnDelete::Promote => ("'a'", "promote"),
            OnDelete::Restrict => ("'a', 'r'", "restrict"),
            OnDelete::Orphan => ("'a', 'n'", "orphan"),
        }
    }
}

impl Check {
    pub fn new(spec: &Spec, table: &TableSpec, id: &UnitId) -> Self {
        Self {
            node: Node::new(spec, table, id),
            table: table.table.quoted(),
        }
    }
}

/// Runs of SQL that several functions share.
#[derive(Template)]
#[template(path = "nested_set/steps.sql", escape = "none")]
pub(super) enum Steps<'a> {
    Probe(&'a Install, bool),
    Ours(&'a Install),
    NotOurs(&'a Install),
    DeclareOurs(&'a Install),
    BeginOurs(&'a Install),
    EndOurs(&'a Install),
    ReadNote(&'a Install),
    IsCopy(&'a str),
    AdoptNote(&'a Install),
    RefusePlacing(&'a Install),
    RequireDepth(&'a Install),
    TooDeep(&'a Install, &'a str, &'a str),
    BeginEntries(&'a Install),
    LogTrees(&'a Install, &'a str),
    Gone(&'a Install),
    MirroredParent(&'a Install),
    ByLookup,
    Children(&'a Install, &'a str),
    Doubt(&'a Install),
    IsPassed(&'a Install),
    Shifted(&'a Ident),
}

/// Queries that the functions share with the check.
#[derive(Template)]
#[template(path = "nested_set/queries.sql", escape = "none")]
enum Query<'a> {
    Faults(&'a Node, &'a dyn Display),
    ParentPlaces,
    Versions(&'a Node, &'a str),
}
