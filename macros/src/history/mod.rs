//! `#[history]`

mod attr;
mod expand;
mod valid;

use syn::Attribute;

use crate::errors::Errors;
use crate::expansion::Expansion;
use crate::model::Model;
use crate::options::single;

pub fn derive(attributes: &[Attribute], model: &Model, errors: &mut Errors) -> Expansion {
    let Some(attribute) = single(attributes, "history", errors) else {
        return Expansion::default();
    };
    let history = attr::parse(attribute, errors);
    let fields = valid::check(&history, attributes, model, errors);
    expand::history(&history, &fields, model)
}
