//! `#[nested_set]`

mod attr;
mod expand;
mod sort;
mod valid;

use syn::Attribute;

use crate::errors::Errors;
use crate::expansion::Expansion;
use crate::model::Model;
use crate::soft_delete;

pub fn derive(attributes: &[Attribute], model: &Model, errors: &mut Errors) -> Expansion {
    let mut ours = (attributes.iter()).filter(|attribute| attribute.path().is_ident("nested_set"));
    let Some(attribute) = ours.next() else {
        return Expansion::default();
    };
    for repeated in ours {
        let help = "help: `tree = \"...\"` keeps several trees in one table";
        errors.add(
            repeated.path(),
            format!("an entity takes one `#[nested_set]`\n{help}"),
        );
    }
    let parsed = attr::parse(attribute, errors);
    let tree = valid::check(&parsed, model, errors);
    expand::tree(&tree, model, soft_delete::column(attributes, model), errors)
}
