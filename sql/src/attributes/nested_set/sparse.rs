//! The vocabulary of `templates/nested_set/sparse`.

use askama::Template;

use super::template::{Install, Steps};
use crate::attributes::upkeep::{Range, Writes};
use crate::text::quote::Ident;

/// The keys stay clear of those that waiting rows have. A node's width is all the room that its
/// descendants get, so the stride is longer than a list's.
pub(super) const RANGE: Range = Range {
    bits: 52,
    is_signed: false,
    stride_bits: 32,
};

/// Runs of SQL that the functions of a sparse tree share.
#[derive(Template)]
#[template(path = "nested_set/sparse/steps.sql", escape = "none")]
pub(super) enum Sparse<'a> {
    Nearest(&'a Install, &'a str, &'a Ident, &'a str, bool),
    LocatePoint(&'a Install),
    FindSibling(&'a Install),
    Shift(&'a Install),
    FollowPoint(&'a Install),
    DropLeaf(&'a Install),
    Settle(&'a Install),
}

impl Install {
    /// The entry's tree is the one that it came from.
    pub(super) fn stays_in_its_tree(&self, entry: &str) -> String {
        let (new, old) = (
            self.group.slots_of(entry),
            self.group.slots_of_renamed(entry, "old_"),
        );
        format!("({new}) IS NOT DISTINCT FROM ({old})")
    }

    pub(super) fn both_keys(&self) -> [&Ident; 2] {
        [&self.left, &self.right]
    }

    /// As literals.
    pub(super) fn key_names(&self) -> String {
        format!("{}, {}", self.left.literal(), self.right.literal())
    }

    /// The order of the index on this key.
    pub(super) fn by_key(&self, key: &Ident, is_downwards: bool) -> String {
        let [by_left, by_right, _] = &self.indexes;
        let index = if *key == self.left { by_left } else { by_right };
        match is_downwards {
            true => index.descending("t"),
            false => index.of("t"),
        }
    }
}
