//! `#[auto_fill]`

mod attr;
mod expand;
mod valid;
pub mod value;

use syn::Attribute;

use crate::errors::Errors;
use crate::expansion::Expansion;
use crate::model::Model;

pub fn derive(attributes: &[Attribute], model: &Model, errors: &mut Errors) -> Expansion {
    let mut expansion = Expansion::default();
    for attribute in attributes
        .iter()
        .filter(|it| it.path().is_ident("auto_fill"))
    {
        let fill = attr::parse(attribute, errors);
        let name = valid::check(&fill, model, &expansion.computed, errors);
        expand::add(&mut expansion, &fill, name, model, errors);
    }
    expansion
}
