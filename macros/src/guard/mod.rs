//! `#[protect]` and `#[read_only]`

mod attr;
mod expand;
mod valid;

use syn::Attribute;

pub use self::expand::Spec;
use crate::errors::Errors;
use crate::expansion::Expansion;
use crate::model::Model;

pub fn derive(attributes: &[Attribute], model: &Model, errors: &mut Errors) -> Expansion {
    let guards: Vec<_> = (attributes.iter())
        .filter_map(|attribute| attr::parse(attribute, errors))
        .collect();
    let names = valid::check(&guards, errors);
    let numbered = guards.iter().zip(&names).zip(1..);
    numbered
        .map(|((guard, name), place)| expand::guard(guard, name, place, model, errors))
        .collect()
}
