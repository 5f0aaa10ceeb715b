//! A state as a Rust value. A macro cannot tell a `String` from an enum, so the compiler picks: the state
//! is a variant of the field's own enum, or else of one that is made up here, and then stands for its text.

use std::collections::BTreeSet;

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::{GenericArgument, Ident, PathArguments, Type, TypePath};

use super::attr::{State, StateMachine};
use crate::errors::Errors;
use crate::expansion::optional;
use crate::model::Field;
use crate::name::Name;

pub struct States<'a> {
    /// The field's type, without any `Option`.
    inner: &'a Type,
    is_optional: bool,
}

impl<'a> States<'a> {
    pub fn of(field: &Field<'a>) -> Self {
        let inner = inside_option(field.ty);
        Self {
            inner: inner.unwrap_or(field.ty),
            is_optional: inner.is_some(),
        }
    }

    /// A block for an `Option` of a `Vec` with a value for each of `states`, which differ.
    pub fn values(&self, states: &[&State], errors: &mut Errors) -> TokenStream {
        let (inner, is_text) = (self.inner, self.is_text());
        let variants = BTreeSet::from_iter(states.iter().filter_map(|it| variant(it)));
        let [made_up, picked] =
            ["OrmTriggersText", "OrmTriggersStates"].map(|it| Ident::new(it, Span::call_site()));
        let values = states.iter().map(|state| {
            let (text, at) = (&state.text, &state.at);
            let value = match variant(state) {
                _ if state.is_null() && self.is_optional => return optional(None),
                _ if state.is_null() => {
                    errors.add(at, "the state `NULL` needs a field that is an `Option`");
                    return quote!(loop {});
                }
                Some(variant) => quote_spanned! {at.span()=>
                    <#picked as ::orm_triggers::__private::Picked>::state(
                        <#picked as ::orm_triggers::__private::Picked>::Variants::#variant, #text)
                },
                None => {
                    let help = "help: the states of an enum are its Rust variants";
                    let message =
                        format!("`{text}` can only be a state of a `String` field\n{help}");
                    errors.add_if(quote!((!#is_text)), at, message);
                    quote!(<#picked as ::orm_triggers::__private::Picked>::text(#text)?)
                }
            };
            match self.is_optional {
                true => optional(Some(value)),
                false => value,
            }
        });
        let values = Vec::from_iter(values);
        quote! {{
            #[allow(dead_code, non_camel_case_types, clippy::all)]
            enum #made_up { #(#variants),* }
            type #picked = ::orm_triggers::__private::Pick<#is_text, #inner, #made_up>;
            #[allow(unreachable_code)]
            ::core::option::Option::Some(::std::vec![#(#values),*])
        }}
    }

    /// A constant block.
    fn is_text(&self) -> TokenStream {
        let inner = self.inner;
        quote! {{
            #[allow(unused_imports)]
            use ::orm_triggers::__private::NotText as _;
            ::orm_triggers::__private::Textuality::<#inner>::IS_TEXT
        }}
    }
}

/// Each state of a machine, once.
pub fn distinct(machine: &StateMachine) -> Vec<&State> {
    let mut seen = BTreeSet::new();
    machine
        .states()
        .filter(|it| seen.insert(&it.text))
        .collect()
}

fn variant(state: &State) -> Option<Ident> {
    let is_a_word = state.text.chars().all(|c| c.is_alphanumeric() || c == '_');
    Name::new(&state.text, &state.at)
        .ident()
        .filter(|_| is_a_word)
}

/// By its spelling, as the ORMs themselves tell.
fn inside_option(ty: &Type) -> Option<&Type> {
    let last = match ty {
        Type::Group(group) => return inside_option(&group.elem),
        Type::Path(TypePath { path, .. }) => path.segments.last()?,
        _ => return None,
    };
    match &last.arguments {
        PathArguments::AngleBracketed(list) if last.ident == "Option" => match list.args.first()? {
            GenericArgument::Type(inner) => Some(inner),
            _ => None,
        },
        _ => None,
    }
}
