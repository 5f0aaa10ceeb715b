//! Emits the attribute.

use proc_macro2::TokenStream;
use quote::quote;
use syn::LitStr;

use super::attr::{Guard, Rule};
use crate::errors::Errors;
use crate::expansion::{level, optional};
use crate::model::Model;
use crate::operation;
use crate::sql_text::SqlText;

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
    let spec = Spec {
        name,
        place,
        rule,
        when: guard.when.as_ref(),
        message: guard.message.as_ref(),
        is_for_statements: guard.is_for_statements,
        skippable: guard.skippable,
    };
    spec.expand(model, errors)
}

/// What all guards have, state machines too.
pub struct Spec<'a> {
    pub name: &'a str,
    pub place: usize,
    /// A variant of `Rule`.
    pub rule: TokenStream,
    pub when: Option<&'a SqlText>,
    pub message: Option<&'a LitStr>,
    pub is_for_statements: bool,
    pub skippable: bool,
}

impl Spec<'_> {
    /// An expression of type `Attribute`.
    pub fn expand(&self, model: &Model, errors: &mut Errors) -> TokenStream {
        let (name, place, rule) = (self.name, self.place, &self.rule);
        let when = optional(self.when.map(|when| when.expand(model, errors)));
        let message = optional((self.message).map(|it| quote!(::std::string::String::from(#it))));
        let (level, skippable) = (level(self.is_for_statements), self.skippable);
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
}
