//! `#[cascade_touch]`

mod attr;
mod expand;

use syn::Attribute;

use crate::errors::Errors;
use crate::expansion::Expansion;
use crate::model::Model;

pub fn derive(attributes: &[Attribute], model: &Model, errors: &mut Errors) -> Expansion {
    let ours = attributes
        .iter()
        .filter(|it| it.path().is_ident("cascade_touch"));
    ours.filter_map(|attribute| expand::touch(&attr::parse(attribute, errors), model, errors))
        .collect()
}
