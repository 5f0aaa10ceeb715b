//! `#[trace]`

use quote::quote;
use syn::{Attribute, Meta};

use crate::errors::Errors;
use crate::expand::Expansion;
use crate::model::Model;

pub fn derive(attributes: &[Attribute], _: &Model, errors: &mut Errors) -> Expansion {
    let ours = || attributes.iter().filter(|it| it.path().is_ident("trace"));
    for attribute in ours().filter(|it| !matches!(it.meta, Meta::Path(_))) {
        errors.add(&attribute.meta, "`#[trace]` takes no options");
    }
    let trace = |_| quote!(::orm_triggers::__private::Attribute::Trace);
    ours().take(1).map(trace).collect()
}
