//! Where among its siblings a reverted node goes.
//!
//! A version's left key is a point in the numbering of its time. So each sibling is judged to have
//! stood before the node or behind it, and the node goes between the two kinds.

use super::Queries;
use crate::attributes::nested_set::Spec as Tree;
use crate::request::lock_request;
use crate::text::quote::Ident;
use crate::vocabulary::columns::Columns;
use crate::{Attribute, Verb, setting};

/// The statements that find a node's place in a version.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Placing {
    /// The column of the left key.
    pub column: String,
    /// No row if the node needs no left key. Otherwise two texts: the key to write, and `true` if
    /// the node has that one now, in another tree, where writing it would ask for nothing.
    pub query: String,
    /// Locks the node's tree and the version's. Only then does the key stay right.
    pub lock: String,
}

impl Queries<'_> {
    /// `None` unless the table is a tree whose order is the writer's, and the version decides the
    /// node's place: the history has all of it, and `overrides` name no part.
    pub fn placing(&self, version: i64, overrides: &[String]) -> Option<Placing> {
        let tree = self.table.attributes.iter().find_map(|it| match it {
            Attribute::NestedSet(tree) if tree.order_by.is_empty() => Some(tree),
            _ => None,
        })?;
        let tracked = self.spec.names(&|column| !column.is_ignored);
        let mut place = tree.tree.iter().chain([&tree.parent, &tree.left]);
        let is_decided = place.all(|it| tracked.contains(&it) && !overrides.contains(it));
        is_decided.then(|| Placing {
            column: tree.left.clone(),
            query: self.point(tree, version),
            lock: self.lock(tree, version),
        })
    }

    fn point(&self, tree: &Tree, version: i64) -> String {
        let (left, right) = (Ident::new(&tree.left), Ident::new(&tree.right));
        let family = || tree.tree.iter().chain([&tree.parent]);
        format!(
            "SELECT (CASE WHEN place.low IS NULL THEN place.high ELSE place.low + 1 END)::text,
                ((t.{left} = coalesce(place.low + 1, place.high)) IS TRUE)::text
            FROM {from},
            LATERAL (SELECT {is_quiet} AS is_quiet OFFSET 0) since,
            LATERAL (
                WITH sibling AS MATERIALIZED (
                    SELECT s.{left} AS left_key, s.{right}::bigint AS right_key, CASE WHEN since.is_quiet
                        THEN s.{left} - CASE WHEN {is_dense} AND {t_in_tree} AND s.{left} > t.{right}
                            THEN t.{right} - t.{left} + 1 ELSE 0 END < v.{left}
                        ELSE {was_before} END AS is_before
                    FROM {table} s WHERE {s_in_family} AND NOT ({s_is_own})
                ), earlier AS (SELECT max(right_key) AS low FROM sibling WHERE is_before)
                SELECT low, (SELECT min(left_key) FROM sibling
                             WHERE NOT is_before AND left_key > coalesce(low, 0)) AS high
                FROM earlier) place
            WHERE v.history_id = {version} AND NOT ({is_paused}) AND coalesce(place.low, place.high) IS NOT NULL
              AND (t.{left} IS NOT NULL AND {t_in_family} AND (NOT EXISTS ({moves} AND {e_is_own})
                  OR t.{left} > coalesce(place.low, 0) AND (t.{left} > place.high) IS NOT TRUE)) IS NOT TRUE",
            from = self.version_and_row(),
            table = self.table.table.quoted(),
            is_dense = !tree.sparse,
            is_quiet = self.is_quiet(tree),
            was_before = self.was_before(tree),
            moves = self.moves(tree),
 e_is_own = self.same_row("e", "v"),
            is_paused = setting::is_paused(),
            t_in_tree = alike(&tree.tree, "t", "v"),
            t_in_family = alike(family(), "t", "v"),
            s_in_family = alike(family(), "s", "v"),
            s_is_own = self.same_row("s", "v"),
        )
    }

    /// No other node of its tree has come, gone or moved since version `v`, so their present keys
    /// can be held against that version's. Rows that came or went with it, behind it, do not count.
    fn is_quiet(&self, tree: &Tree) -> String {
        let left = Ident::new(&tree.left);
        format!(
            "NOT EXISTS ({moves} AND NOT ({is_own}) AND ({is_in_tree} OR p.history_id IS NOT NULL AND {was_in_tree})
                AND NOT (e.history_from = v.history_from AND e.history_op <> 'update' AND e.{left} > v.{left}))",
            moves = self.moves(tree),
            is_own = self.same_row("e", "v"),
            is_in_tree = alike(&tree.tree, "e", "v"),
            was_in_tree = alike(&tree.tree, "p", "v"),
        )
    }

    /// Sibling `s` had the lower left key: in its version of that time, or else in its first in
    /// this family. Of two with one key, the later pushed the earlier back.
    fn was_before(&self, tree: &Tree) -> String {
        format!(
            "(SELECT e.{left} < v.{left} OR e.{left} = v.{left} AND e.history_id > v.history_id
              FROM {history} e WHERE {is_its} AND {in_family}
              ORDER BY e.history_from <> v.history_from, e.history_from > v.history_from,
                  abs(e.history_id - v.history_id) LIMIT 1)",
            left = Ident::new(&tree.left),
            history = self.history(),
            is_its = self.same_row("e", "s"),
            in_family = alike(tree.tree.iter().chain([&tree.parent]), "e", "v"),
        )
    }

    /// A query for the entries `e` since version `v` in which a node came, went or moved, each with
    /// its entry `p` before. Where shifts are not recorded, a new left key beside an edit is taken
    /// for one, if any other row was written in between.
    fn moves(&self, tree: &Tree) -> String {
        let upkeep = [self.table.derived_columns(), self.table.filled_columns()].concat();
        let content = (self.spec).names(&|it| !it.is_ignored && !upkeep.contains(&&it.name));
        format!(
            "SELECT FROM {history} e LEFT JOIN LATERAL (
                SELECT * FROM {history} p WHERE {is_prior} AND p.history_from <= e.history_from AND p.history_id < e.history_id
                ORDER BY p.history_from DESC, p.history_id DESC LIMIT 1) p ON true
            WHERE e.history_id > v.history_id AND (
                e.history_op <> 'update' OR ({in_family}) IS NOT TRUE
                OR e.{left} <> p.{left} AND (NOT ({is_edited} AND {hides_shifts}) OR NOT EXISTS (
                    SELECT FROM {history} o WHERE o.history_id > p.history_id AND o.history_id < e.history_id
                      AND o.history_from > p.history_from)))",
            hides_shifts = !self.spec.shifts,
            left = Ident::new(&tree.left),
            history = self.history(),
            is_prior = self.same_row("p", "e"),
            in_family = alike(tree.tree.iter().chain([&tree.parent]), "e", "p"),
            is_edited = Columns::new("value", content).differ("e", "p"),
        )
    }

    fn lock(&self, tree: &Tree, version: i64) -> String {
        let channel = tree.channel(&self.table.table);
        let key = Columns::new("key", &self.table.key).first_of("t");
        let (mut then, mut now) = (Vec::new(), Vec::new());
        for column in tree.tree.iter().map(|name| Ident::new(name)) {
            then.push(format!("v.{column}"));
            now.push(format!(
                "CASE WHEN {key} IS NULL THEN v.{column} ELSE t.{column} END"
            ));
        }
        format!(
            "{} {} FROM {} WHERE v.history_id = {version}",
            channel.carrier(Verb::Update),
            channel.ask(&lock_request(&[then, now])),
            self.version_and_row(),
        )
    }

    fn version_and_row(&self) -> String {
        let (history, table) = (self.history(), self.table.table.quoted());
        format!(
            "{history} v LEFT JOIN {table} t ON {}",
            self.same_row("t", "v")
        )
    }

    fn same_row(&self, this: &str, that: &str) -> String {
        let key = Columns::new("key", &self.table.key);
        format!("({}) = ({})", key.of(this), key.of(that))
    }
}

/// Two rows are equal in these columns, NULL included, in a form that an index serves.
fn alike<'a>(columns: impl IntoIterator<Item = &'a String>, this: &str, that: &str) -> String {
    let tests = columns.into_iter().map(|name| {
        let [this, that] = [this, that].map(|row| Ident::new(name).of(row));
        format!("({this} = {that} OR {this} IS NULL AND {that} IS NULL)")
    });
    let all = tests.reduce(|all, test| format!("{all} AND {test}"));
    all.unwrap_or("true".to_owned())
}
