//! Emits a guard and a constant for each machine, and the impl that brings `next_states`.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;

use super::attr::State;
use super::states::{States, distinct};
use super::valid::Machine;
use crate::errors::Errors;
use crate::expansion::Expansion;
use crate::guard;
use crate::model::{Field, Model};

/// They are asked after the entity's other `guards`.
pub fn machines(
    machines: &[Machine],
    guards: usize,
    model: &Model,
    errors: &mut Errors,
) -> Expansion {
    let mut expansion = Expansion::default();
    let owner = model.owner();
    let (helpers, row) = match model.table {
        Some(_) => (quote!(diesel::StateMachineRow), owner.clone()),
        None => (
            quote!(StateMachineEntity),
            quote!(::orm_triggers::__private::ModelOf<#owner>),
        ),
    };
    let mut first = None;
    for (machine, place) in machines.iter().zip(guards + 1..) {
        let Some(field) = machine.field else {
            continue;
        };
        let (name, ty, value) = (
            constant_name(machine, field),
            field.ty,
            value(machine, field, errors),
        );
        let doc = format!("A state machine of `{}`.", field.name);
        expansion.items.extend(quote! {
            impl #owner {
                #[doc = #doc]
                pub const #name: ::orm_triggers::StateMachine<#row, #ty> = #value;
            }
        });
        let attribute = machine.attribute;
        let spec = guard::Spec {
            name: &machine.name,
            place,
            rule: quote!(StateMachine(machine)),
            when: attribute.when.as_ref(),
            message: attribute.message.as_ref(),
            is_for_statements: false,
            skippable: attribute.skippable,
        };
        let (column, guard) = (field.sql_name(), spec.expand(model, errors));
        (expansion.attributes).push(quote!(Self::#name.__attribute(#column, |machine| #guard)));
        first.get_or_insert((quote!(#ty), quote!(Self::#name)));
    }
    let unknown = errors.unknown_type().filter(|_| !machines.is_empty());
    if let Some((ty, value)) = first.or(unknown.map(|ty| (ty, quote!(::core::unreachable!())))) {
        expansion.items.extend(quote! {
            #[automatically_derived]
            impl ::orm_triggers::#helpers for #owner {
                type State = #ty;
                const STATE_MACHINE: ::orm_triggers::StateMachine<#row, Self::State> = #value;
            }
        });
    }
    expansion
}

fn constant_name(machine: &Machine, field: &Field) -> Ident {
    match (field.name.to_uppercase(), machine.number) {
        (name, 1) => format_ident!("{name}_MACHINE"),
        (name, number) => format_ident!("{name}_MACHINE_{number}"),
    }
}

/// An expression of type `StateMachine`. Its steps give each state by its place among the values.
fn value(machine: &Machine, field: &Field, errors: &mut Errors) -> TokenStream {
    let (attribute, states) = (machine.attribute, distinct(machine.attribute));
    let places = |some: &[State]| {
        let place = |state: &State| states.iter().position(|it| it.text == state.text);
        let places = some.iter().filter_map(place);
        quote!(&[#(#places),*])
    };
    let initial = places(&attribute.initial);
    let steps = attribute.steps.iter().map(|steps| {
        let (from, to) = (places(&steps.from), places(&steps.to));
        quote!((#from, #to))
    });
    let values = States::of(field).values(&states, errors);
    let (ident, column, ty) = (field.ident, field.column(), field.ty);
    let spell = match field.is_diesel {
        true => {
            quote_spanned!(ty.span()=> ::orm_triggers::__private::diesel::spell::<#column, #ty>)
        }
        false => quote_spanned!(ty.span()=> ::orm_triggers::__private::spell::<#ty>),
    };
    quote!(::orm_triggers::StateMachine::__new(|row| &row.#ident, #spell, || #values, #initial, &[#(#steps),*]))
}
