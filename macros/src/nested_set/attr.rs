//! The attribute as written.

use syn::{Attribute, Path};

use super::sort::Sort;
use crate::errors::Errors;
use crate::functions::{self, Functions};
use crate::name::{Column, Name};
use crate::options::Options;

const KEYS: [&str; 12] = [
    "tree",
    "parent",
    "left",
    "right",
    "level",
    "on_delete",
    "order_by",
    "max_depth",
    "force",
    "sparse",
    "lock",
    "functions",
];

pub struct NestedSet<'a> {
    pub path: &'a Path,
    pub tree: Vec<Name>,
    pub parent: Column,
    pub left: Column,
    pub right: Column,
    pub level: Column,
    pub on_delete: OnDelete,
    pub order_by: Vec<Sort>,
    pub max_depth: Option<u32>,
    pub force: bool,
    pub sparse: bool,
    pub locks_table: bool,
    pub functions: Option<Functions>,
}

#[derive(Clone, Copy)]
pub enum OnDelete {
    Cascade,
    Promote,
    Restrict,
    Orphan,
}

pub fn parse<'a>(attribute: &'a Attribute, errors: &mut Errors) -> NestedSet<'a> {
    let mut options = Options::parse(attribute, &KEYS, errors);
    let on_delete = [
        (r#""cascade""#, OnDelete::Cascade),
        (r#""promote""#, OnDelete::Promote),
        (r#""restrict""#, OnDelete::Restrict),
        (r#""orphan""#, OnDelete::Orphan),
    ];
    let order_by = options.fields("order_by").unwrap_or_default();
    let mut tree = NestedSet {
        path: attribute.path(),
        tree: options.fields("tree").unwrap_or_default(),
        parent: options.column("parent", "parent_id"),
        left: options.column("left", "left_key"),
        right: options.column("right", "right_key"),
        level: options.column("level", "level"),
        on_delete: (options.choice("on_delete", &on_delete)).unwrap_or(OnDelete::Cascade),
        order_by: Vec::new(),
        max_depth: options.number(
            "max_depth",
            "the greatest level, from 0 for a root, as in `max_depth = 3`",
        ),
        force: options.flag("force"),
        sparse: options.flag("sparse"),
        locks_table: options.locks_table(),
        functions: functions::parse(&mut options),
    };
    tree.order_by
        .extend(order_by.iter().filter_map(|it| Sort::parse(it, errors)));
    tree
}
