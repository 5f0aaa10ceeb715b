//! `#[auto_fill]`

mod attr;
mod valid;

use quote::quote;
use syn::Attribute;

use crate::errors::Errors;
use crate::expand::Expansion;
use crate::model::Model;
use crate::stamp::Value;

pub fn derive(attributes: &[Attribute], model: &Model, errors: &mut Errors) -> Expansion {
    let mut expansion = Expansion::default();
    for attribute in attributes
        .iter()
        .filter(|it| it.path().is_ident("auto_fill"))
    {
        let fill = attr::parse(attribute, errors);
        let field = valid::check(&fill, model, &expansion.computed, errors);
        let scope = fill.scope.expand(model, errors);
        let value = (fill.value).expand(errors, |_, name, errors| {
            Some(model.column(name, errors)?.sql_name())
        });
        let (Some(field), force) = (field, fill.force) else {
            continue;
        };
        if let Value::Default = fill.value {
            expansion
                .items
                .extend(field.type_check(quote!(is_timestamp)));
        }
        let column = field.column();
        expansion.computed.extend(fill.column.name().cloned());
        expansion
            .attributes
            .push(quote!(::orm_triggers::__private::auto_fill(#column, #value, #force, #scope)));
    }
    expansion
}
