//! `#[partitioned]`

use quote::quote;
use syn::Attribute;

use crate::errors::Errors;
use crate::expansion::Expansion;
use crate::model::Model;
use crate::options::marker;

pub fn derive(attributes: &[Attribute], _: &Model, errors: &mut Errors) -> Expansion {
    let Some(attribute) = marker(attributes, "partitioned", errors) else {
        return Expansion::default();
    };
    if attributes.iter().any(|it| it.path().is_ident("nested_set")) {
        let reason = "its key is one field, which cannot also name the tree's partition";
        let help = "help: give each shard of trees a schema or a database of its own";
        errors.add(
            attribute.path(),
            format!("a `#[nested_set]` cannot be partitioned: {reason}\n{help}"),
        );
    }
    Expansion::from_iter([quote!(::orm_triggers::__private::Attribute::Partitioned)])
}
