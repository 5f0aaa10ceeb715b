//! `#[soft_delete]`

mod attr;
mod expand;

use syn::Attribute;

use crate::errors::Errors;
use crate::expansion::Expansion;
use crate::model::{Field, Model};
use crate::options::single;

pub fn derive(attributes: &[Attribute], model: &Model, errors: &mut Errors) -> Expansion {
    match single(attributes, "soft_delete", errors) {
        Some(attribute) => {
            expand::soft_delete(&attr::parse(attribute, model, errors), model, errors)
        }
        None => Expansion::default(),
    }
}

/// Its field, for the other features. Mistakes are for [`derive`] to report.
pub fn column<'a>(attributes: &[Attribute], model: &'a Model) -> Option<&'a Field<'a>> {
    let unreported = &mut Errors::default();
    let attribute = single(attributes, "soft_delete", unreported)?;
    model.option_column(
        &attr::parse(attribute, model, unreported).column,
        unreported,
    )
}
