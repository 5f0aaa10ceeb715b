//! `#[trigger]`

mod attr;
mod expand;
mod source;
mod valid;

use syn::Attribute;

use crate::errors::Errors;
use crate::expansion::Expansion;
use crate::model::Model;

pub fn derive(attributes: &[Attribute], model: &Model, errors: &mut Errors) -> Expansion {
    let triggers: Vec<_> = (attributes.iter())
        .filter(|attribute| attribute.path().is_ident("trigger"))
        .map(|attribute| attr::parse(attribute, errors))
        .collect();
    valid::check(&triggers, errors);
    let expand = |(trigger, place)| expand::trigger(trigger, place, model, errors);
    triggers.iter().zip(1..).filter_map(expand).collect()
}
