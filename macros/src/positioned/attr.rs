//! The attribute as written.

use syn::Attribute;

use crate::errors::Errors;
use crate::options::{Name, Options};

const KEYS: [&str; 6] = ["group", "column", "start", "new_at", "skip_if", "lock"];

pub struct Positioned {
    pub column: Column,
    pub group: Vec<Name>,
    pub skip_if: Option<Name>,
    pub start: i64,
    pub new_at_start: bool,
    pub locks_table: bool,
}

pub enum Column {
    Named(Name),
    Default(Name),
    /// A mistake hides which field is meant.
    Unknown,
}

impl Column {
    pub fn name(&self) -> Option<&Name> {
        match self {
            Self::Named(name) | Self::Default(name) => Some(name),
            Self::Unknown => None,
        }
    }
}

pub fn parse(attribute: &Attribute, errors: &mut Errors) -> Positioned {
    let mut options = Options::parse(attribute, &KEYS, errors);
    let column = match options.field("column") {
        Some(name) => Column::Named(name),
        None if options.has("column") || options.is_partial => Column::Unknown,
        None => Column::Default(Name::new("position", attribute.path())),
    };
    let new_at = [(r#""end""#, false), (r#""start""#, true)];
    let lock = [(r#""group""#, false), (r#""table""#, true)];
    Positioned {
        column,
        group: options.fields("group").unwrap_or_default(),
        skip_if: options.field("skip_if"),
        start: options.choice("start", &[("1", 1), ("0", 0)]).unwrap_or(1),
        new_at_start: options.choice("new_at", &new_at).unwrap_or(false),
        locks_table: options.choice("lock", &lock).unwrap_or(false),
    }
}
