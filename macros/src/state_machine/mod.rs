//! `#[state_machine]`

mod attr;
mod expand;
mod states;
mod valid;

use syn::Attribute;

use crate::errors::Errors;
use crate::expansion::Expansion;
use crate::model::Model;

pub fn derive(attributes: &[Attribute], model: &Model, errors: &mut Errors) -> Expansion {
    let is = |attribute: &Attribute, name| attribute.path().is_ident(name);
    let parsed: Vec<_> = (attributes.iter().filter(|it| is(it, "state_machine")))
        .map(|attribute| attr::parse(attribute, errors))
        .collect();
    let machines = valid::check(&parsed, model, errors);
    let guards = (attributes.iter()).filter(|it| is(it, "protect") || is(it, "read_only"));
    expand::machines(&machines, guards.count(), model, errors)
}
