//! The attribute as written.

use syn::{Attribute, Path};

use crate::auto_fill::value::{Scope, Value};
use crate::errors::Errors;
use crate::name::{Column, Name};
use crate::operation::Operation;
use crate::options::Options;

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

const OPERATIONS: [Operation; 3] = [Operation::Insert, Operation::Update, Operation::Delete];

pub struct CascadeTouch {
    pub parent: Option<Path>,
    pub column: Column,
    pub foreign_key: Vec<Name>,
    pub through: Option<Path>,
    /// There is a `through`, or may be, so `foreign_key` does not name the model's own fields.
    pub may_have_link: bool,
    pub value: Value,
    pub operations: Vec<Operation>,
    pub scope: Scope,
}

pub fn parse(attribute: &Attribute, errors: &mut Errors) -> CascadeTouch {
    let mut options = Options::parse(attribute, &KEYS, errors);
    let lacks_parent = !options.has("parent") && !options.is_partial;
    let on = options.operations("on");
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
    touch.operations = match on {
        Some(on) => Operation::parse(&on, &OPERATIONS, errors),
        None => OPERATIONS.to_vec(),
    };
    scope_has_updates_to_narrow(&touch, errors);
    touch
}

fn scope_has_updates_to_narrow(touch: &CascadeTouch, errors: &mut Errors) {
    if let Some(name) = touch.scope.names().next()
        && !touch.operations.contains(&Operation::Update)
    {
        errors.add(
            name,
            "`watch` and `ignore` are about updates, which `on` leaves out",
        );
    }
}
