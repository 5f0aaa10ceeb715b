//! `#[auto_fill]`

mod attr;
mod valid;
pub mod value;

use quote::quote;
use syn::Attribute;

use self::value::Value;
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
        let scope = fill.scope.expand(model, errors);
        let value = (fill.value).expand(errors, |_, name, errors| model.sql_name(name, errors));
        let (is_timestamp, force) = (matches!(fill.value, Value::Default), fill.force);
        let Some(column) = name.and_then(|name| model.described(name, is_timestamp, errors)) else {
            continue;
        };
        let field = name.and_then(|name| model.field(&name.text));
        if let Some(field) = field.filter(|field| is_timestamp && !field.is_diesel) {
            expansion
                .items
                .extend(field.type_check(quote!(is_timestamp)));
        }
        expansion.computed.extend(fill.column.name().cloned());
        expansion
            .attributes
            .push(quote!(::orm_triggers::__private::auto_fill(#column, #value, #force, #scope)));
    }
    expansion
}
