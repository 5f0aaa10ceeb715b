//! `#[positioned]`

mod attr;
mod expand;
mod valid;

use syn::Attribute;

use crate::errors::Errors;
use crate::expansion::Expansion;
use crate::model::Model;
use crate::soft_delete;

pub fn derive(attributes: &[Attribute], model: &Model, errors: &mut Errors) -> Expansion {
    let parsed: Vec<_> = (attributes.iter())
        .filter(|attribute| attribute.path().is_ident("positioned"))
        .map(|attribute| attr::parse(attribute, errors))
        .collect();
    let lists = valid::check(&parsed, model, errors);
    let has_tree = attributes.iter().any(|it| it.path().is_ident("nested_set"));
    let mark = soft_delete::column(attributes, model);
    expand::lists(&lists, model, has_tree, mark, errors)
}
