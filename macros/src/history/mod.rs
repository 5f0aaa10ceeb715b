//! `#[history]`

mod attr;
mod expand;
mod valid;

use syn::Attribute;

use crate::errors::Errors;
use crate::expansion::Expansion;
use crate::model::Model;

pub fn derive(attributes: &[Attribute], model: &Model, errors: &mut Errors) -> Expansion {
    let mut ours = attributes.iter().filter(|it| it.path().is_ident("history"));
    let Some(attribute) = ours.next() else {
        return Expansion::default();
    };
    for repeated in ours {
        errors.add(repeated.path(), "an entity has only one `#[history]`");
    }
    let history = attr::parse(attribute, errors);
    let fields = valid::check(&history, attributes, model, errors);
    expand::history(&history, &fields, model)
}
