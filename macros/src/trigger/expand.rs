//! Emits the attribute.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::attr::Trigger;
use super::source::Source;
use crate::errors::Errors;
use crate::expansion::{level, optional, security};
use crate::model::Model;
use crate::operation;

pub fn trigger(
    trigger: &Trigger,
    place: usize,
    model: &Model,
    errors: &mut Errors,
) -> Option<TokenStream> {
    let of = model.sql_names(&trigger.of, errors);
    let when = optional(trigger.when.as_ref().map(|when| when.expand(model, errors)));
    let declare = Source::expand_optional(trigger.declare.as_ref(), model, errors);
    let body = trigger.body.as_ref()?.expand(model, errors);
    let (name, event) = (trigger.name.as_ref()?, trigger.event.as_ref()?);
    let timing = format_ident!("{}", format!("{:?}", event.timing));
    let operations = operation::expand(&event.operations);
    let (level, security) = (level(event.is_for_statements), security(trigger.is_definer));
    let (deferred, skippable) = (trigger.deferred, trigger.skippable);
    Some(quote! {
        ::orm_triggers::__private::Attribute::Trigger(::orm_triggers::__private::trigger::Spec {
            name: ::std::string::String::from(#name),
            place: #place,
            timing: ::orm_triggers::__private::trigger::Timing::#timing,
            operations: #operations,
            of: ::std::vec![#(#of),*],
            level: #level,
            when: #when,
            declare: #declare,
            body: #body,
            deferred: #deferred,
            security: #security,
            skippable: #skippable,
        })
    })
}
