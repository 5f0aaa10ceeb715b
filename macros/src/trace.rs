//! `#[trace]`

use quote::quote;
use syn::Attribute;

use crate::errors::Errors;
use crate::expansion::Expansion;
use crate::model::Model;
use crate::options::marker;

pub fn derive(attributes: &[Attribute], _: &Model, errors: &mut Errors) -> Expansion {
    let trace = marker(attributes, "trace", errors);
    let trace = trace.map(|_| quote!(::orm_triggers::__private::Attribute::Trace));
    trace.into_iter().collect()
}
