//! The vocabulary of `templates/positioned/sparse`.

use std::fmt::Display;

use askama::Template;

use super::template::{Install, Query, Steps};
use crate::attributes::upkeep::{Locking, Range, Writes};
use crate::vocabulary::prelude::*;

/// No position is this far from zero. Until its statement ends, a row may have it to ask for the last place.
pub(super) const SPARSE_EDGE: i64 = 1 << RANGE.bits;
pub(super) const LOWER_EDGE: i64 = -SPARSE_EDGE;

/// Strides of 2^24 allow 24 inserts at one spot before any row moves, and 500 million appends.
pub(super) const RANGE: Range = Range {
    bits: 53,
    is_signed: true,
    stride_bits: 24,
};

/// Runs of SQL that the functions of a sparse list share.
#[derive(Template)]
#[template(path = "positioned/sparse/steps.sql", escape = "none")]
pub(super) enum Sparse<'a> {
    Nearest(&'a Install<'a>, &'a str, bool, &'a str),
    Wanted(&'a Install<'a>, &'a str),
    FollowHolder(&'a Install<'a>),
    ReadNote(&'a Install<'a>),
    LogTies(&'a Install<'a>, &'a dyn Display),
    Moved(&'a Install<'a>),
    Inserted(&'a Install<'a>),
    IsAsNoted(&'a Install<'a>),
    Faults(&'a Install<'a>, &'a dyn Display, bool),
}

/// How its routine finds a place.
#[derive(Template)]
#[template(path = "positioned/sparse/seek.sql", escape = "none")]
pub(super) enum Seek<'a> {
    Nth(&'a Install<'a>, &'a str, bool, &'a str),
}

impl Install<'_> {
    /// The row has another key than the slots of `entry`, or those are NULL.
    pub(super) fn is_other(&self, row: &str, entry: &str) -> String {
        let (key, slots) = (self.key.of(row), self.key.slots_of(entry));
        format!("({key}) IS DISTINCT FROM ({slots})")
    }

    /// The number that stands for no position, or NULL.
    pub(super) fn blank(&self) -> String {
        match self.force {
            true => "NULL::bigint".to_owned(),
            false => format!("{}({})", self.qualified("blank"), self.table.constant()),
        }
    }

    /// An order that the list's index has.
    pub(super) fn in_order(&self, row: &str, is_downwards: bool) -> String {
        match is_downwards {
            true => self.index.descending(row),
            false => self.index.of(row),
        }
    }

    /// How many rows are to come before the place `number`.
    pub(super) fn nth_offset(&self) -> String {
        format!("greatest(number, {0}) - {0}", self.start)
    }
}
