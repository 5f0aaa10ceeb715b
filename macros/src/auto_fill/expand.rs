//! Emits one fill, and the check of its field's type.

use quote::quote;

use super::attr::AutoFill;
use super::value::Value;
use crate::errors::Errors;
use crate::expansion::Expansion;
use crate::model::Model;
use crate::name::Name;

/// `name` is its column, if that has passed the checks.
pub fn add(
    expansion: &mut Expansion,
    fill: &AutoFill,
    name: Option<&Name>,
    model: &Model,
    errors: &mut Errors,
) {
    let scope = fill.scope.expand(model, errors);
    let value = (fill.value).expand(errors, |_, name, errors| model.sql_name(name, errors));
    let (is_timestamp, force) = (matches!(fill.value, Value::Default), fill.force);
    let Some(column) = name.and_then(|name| model.described(name, is_timestamp, errors)) else {
        return;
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
