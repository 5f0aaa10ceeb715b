//! The attribute as written.

use syn::{Attribute, Meta};

use crate::errors::Errors;
use crate::functions::{self, Functions};
use crate::name::{Column, Name};
use crate::options::Options;

const KEYS: [&str; 10] = [
    "group",
    "column",
    "start",
    "new_at",
    "skip_if",
    "skip_null",
    "force",
    "sparse",
    "lock",
    "functions",
];

pub struct Positioned {
    pub column: Column,
    pub group: Vec<Name>,
    pub skip_if: Option<Name>,
    /// As it was written.
    pub skip_null: Option<Meta>,
    pub force: bool,
    pub sparse: bool,
    /// `group` was given, or may only be misspelt.
    pub may_have_group: bool,
    pub start: i64,
    pub new_at_start: bool,
    pub locks_table: bool,
    pub functions: Option<Functions>,
}

pub fn parse(attribute: &Attribute, errors: &mut Errors) -> Positioned {
    let mut options = Options::parse(attribute, &KEYS, errors);
    let new_at = [(r#""end""#, false), (r#""start""#, true)];
    Positioned {
        column: options.column("column", "position"),
        group: options.fields("group").unwrap_or_default(),
        skip_if: options.field("skip_if"),
        skip_null: options
            .flag("skip_null")
            .then(|| options.written("skip_null").pop())
            .flatten(),
        force: options.flag("force"),
        sparse: options.flag("sparse"),
        may_have_group: options.has("group") || options.is_partial,
        start: options.choice("start", &[("1", 1), ("0", 0)]).unwrap_or(1),
        new_at_start: options.choice("new_at", &new_at).unwrap_or(false),
        locks_table: options.locks_table(),
        functions: functions::parse(&mut options),
    }
}
