//! Emits the attribute.

use proc_macro2::TokenStream;
use quote::quote;

use super::attr::{Guard, Rule};
use crate::errors::Errors;
use crate::expansion::{level, optional};
use crate::model::Model;
use crate::operation;

pub fn guard(
    guard: &Guard,
    name: &str,
    place: usize,
    model: &Model,
    errors: &mut Errors,
) -> TokenStream {
    let rule = match &guard.rule {
        Rule::Protect(operations) => {
            let operations = operation::expand(operations);
            quote!(Protect(#operations))
        }
        Rule::ReadOnly { columns, except } => {
            let scope = if columns.is_empty() {
                quote!(Ignore)
            } else {
                quote!(Watch)
            };
            let names = model.sql_names(columns.iter().chain(except), errors);
            quote!(ReadOnly(::orm_triggers::__private::Scope::#scope(::std::vec![#(#names),*])))
        }
    };
    let when = optional(guard.when.as_ref().map(|when| when.expand(model, errors)));
    let message = optional(
        guard
            .message
            .as_ref()
            .map(|message| quote!(::std::string::String::from(#message))),
    );
    let (level, skippable) = (level(guard.is_for_statements), guard.skippable);
    quote! {
        ::orm_triggers::__private::Attribute::Guard(::orm_triggers::__private::guard::Spec {
            name: ::std::string::String::from(#name),
            place: #place,
            rule: ::orm_triggers::__private::guard::Rule::#rule,
            when: #when,
            message: #message,
            level: #level,
            skippable: #skippable,
        })
    }
}
