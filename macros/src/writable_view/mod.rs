//! `#[writable_view]`

mod attr;
mod expand;
mod valid;

use syn::Attribute;

use crate::errors::Errors;
use crate::expansion::Expansion;
use crate::model::Model;

pub fn derive(attributes: &[Attribute], model: &Model, errors: &mut Errors) -> Expansion {
    let mut ours = attributes
        .iter()
        .filter(|it| it.path().is_ident("writable_view"));
    let view = ours.next().map(|attribute| attr::parse(attribute, errors));
    for repeated in ours {
        errors.add(repeated.path(), "an entity has only one `#[writable_view]`");
    }
    let expand = |view| {
        valid::check(&view, model, errors);
        expand::view(&view, model, errors)
    };
    view.and_then(expand).into_iter().collect()
}
