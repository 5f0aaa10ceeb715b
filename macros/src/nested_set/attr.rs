//! The attribute as written.

use syn::{Attribute, Path};

use crate::errors::Errors;
use crate::functions::{self, Functions};
use crate::name::{Column, Name};
use crate::options::Options;

const KEYS: [&str; 9] = [
    "tree",
    "parent",
    "left",
    "right",
    "level",
    "on_delete",
    "order_by",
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
    pub order_by: Vec<Name>,
    pub locks_table: bool,
    pub functions: Option<Functions>,
}

#[derive(Clone, Copy)]
pub enum OnDelete {
    Cascade,
    Promote,
    Restrict,
}

pub fn parse<'a>(attribute: &'a Attribute, errors: &mut Errors) -> NestedSet<'a> {
    let mut options = Options::parse(attribute, &KEYS, errors);
    let on_delete = [
        (r#""cascade""#, OnDelete::Cascade),
        (r#""promote""#, OnDelete::Promote),
        (r#""restrict""#, OnDelete::Restrict),
    ];
    NestedSet {
        path: attribute.path(),
        tree: options.fields("tree").unwrap_or_default(),
        parent: options.column("parent", "parent_id"),
        left: options.column("left", "left_key"),
        right: options.column("right", "right_key"),
        level: options.column("level", "level"),
        on_delete: (options.choice("on_delete", &on_delete)).unwrap_or(OnDelete::Cascade),
        order_by: options.fields("order_by").unwrap_or_default(),
        locks_table: options.locks_table(),
        functions: functions::parse(&mut options),
    }
}
