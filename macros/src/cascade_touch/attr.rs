//! The attribute as written.

use syn::{Attribute, Ident, Path};

use crate::errors::{Errors, help};
use crate::options::{Column, Name, Options};
use crate::stamp::{Scope, Value};

const KEYS: [&str; 8] = [
    "parent",
    "column",
    "foreign_key",
    "through",
    "value",
    "on",
    "watch",
    "ignore",
];

/// As written, and as a variant of `Operation`.
const OPERATIONS: [(&str, &str); 3] = [
    ("insert", "Insert"),
    ("update", "Update"),
    ("delete", "Delete"),
];

pub struct CascadeTouch {
    pub parent: Option<Path>,
    pub column: Column,
    pub foreign_key: Vec<Name>,
    pub through: Option<Path>,
    /// There is a `through`, or may be, so `foreign_key` does not name the model's own fields.
    pub may_have_link: bool,
    pub value: Value,
    pub operations: Vec<Ident>,
    pub scope: Scope,
}

pub fn parse(attribute: &Attribute, errors: &mut Errors) -> CascadeTouch {
    let mut options = Options::parse(attribute, &KEYS, errors);
    let lacks_parent = !options.has("parent") && !options.is_partial;
    let on = options.words(
        "on",
        "operations in a string, as in `on = \"insert, delete\"`",
    );
    let mut touch = CascadeTouch {
        parent: options.entity("parent"),
        column: options.column("column", "updated_at"),
        foreign_key: options.fields("foreign_key").unwrap_or_default(),
        through: options.entity("through"),
        may_have_link: options.has("through") || options.is_partial,
        value: Value::parse(&mut options),
        operations: Vec::new(),
        scope: Scope::parse(&mut options),
    };
    if lacks_parent {
        let message = "`#[cascade_touch]` needs a parent, as in `parent = \"super::list::Entity\"`";
        errors.add(attribute.path(), message);
    }
    touch.operations = operations(on.as_deref(), errors);
    scope_has_updates_to_narrow(&touch, errors);
    touch
}

fn operations(on: Option<&[Name]>, errors: &mut Errors) -> Vec<Ident> {
    let known = OPERATIONS.map(|(word, _)| word);
    for name in on
        .into_iter()
        .flatten()
        .filter(|name| !known.contains(&&*name.text))
    {
        let help = help(&name.text, "operations", known);
        errors.add(name, format!("unknown operation `{name}`{help}"));
    }
    let is_chosen = |word| on.is_none_or(|on| on.iter().any(|name| name.text == word));
    let chosen = OPERATIONS.into_iter().filter(|&(word, _)| is_chosen(word));
    chosen
        .map(|(_, variant)| quote::format_ident!("{variant}"))
        .collect()
}

fn scope_has_updates_to_narrow(touch: &CascadeTouch, errors: &mut Errors) {
    if let Some(name) = touch.scope.names().next()
        && !touch
            .operations
            .iter()
            .any(|operation| operation == "Update")
    {
        errors.add(
            name,
            "`watch` and `ignore` are about updates, which `on` leaves out",
        );
    }
}
