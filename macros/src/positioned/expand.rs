//! Emits a constant for each list, and the impl that brings the helpers.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;

use super::valid::List;
use crate::errors::Errors;
use crate::expand::Expansion;
use crate::model::Field;

pub fn lists(lists: &[List], errors: &Errors) -> Expansion {
    let Some(first) = lists.first() else {
        return Expansion::default();
    };
    let unknown_type = errors.unknown_type();
    let group_of = |list| unknown_type.clone().unwrap_or_else(|| group_type(list));
    let value_of = |list| match unknown_type {
        Some(_) => quote!(::orm_triggers::Lists::__new(|| loop {}, |_| loop {})),
        None => value(list),
    };

    let named = || lists.iter().filter_map(|list| Some((list, list.column?)));
    let names: Vec<_> = named().map(|(_, column)| constant_name(column)).collect();
    let constants = named().map(|(list, column)| {
        let (name, group, value) = (constant_name(column), group_of(list), value_of(list));
        let doc = format!("The lists that are ordered by `{}`.", column.name);
        quote! {
            #[doc = #doc]
            pub const #name: ::orm_triggers::Lists<Self, #group> = #value;
        }
    });
    let type_checks = lists.iter().map(type_checks);
    let (first_group, first_value) = (group_of(first), value_of(first));

    let items = quote! {
        #(#type_checks)*

        impl Entity {
            #(#constants)*
        }

        #[automatically_derived]
        impl ::orm_triggers::PositionedEntity for Entity {
            type Group = #first_group;
            const LISTS: ::orm_triggers::Lists<Self, Self::Group> = #first_value;

            fn __definitions() -> ::std::vec::Vec<::orm_triggers::__private::ListDefinition<Self>> {
                ::std::vec![#(Self::#names.__definition()),*]
            }
        }
    };
    let attribute = |name| quote!(Self::#name.__definition().attribute());
    Expansion {
        items,
        attributes: names.iter().map(attribute).collect(),
    }
}

fn constant_name(column: &Field) -> Ident {
    format_ident!("BY_{}", column.name.to_uppercase())
}

/// The field's type, or a tuple for none or several.
fn group_type(list: &List) -> TokenStream {
    tuple(
        list.group
            .iter()
            .map(|Field { ty, .. }| quote!(#ty))
            .collect(),
    )
}

fn tuple(parts: Vec<TokenStream>) -> TokenStream {
    match &parts[..] {
        [only] => only.clone(),
        _ => quote!((#(#parts),*)),
    }
}

fn value(list: &List) -> TokenStream {
    let variant = |Field { variant, .. }: &Field| quote!(Column::#variant);
    let column = list.column.map(variant);
    let group = list.group.iter().copied().map(variant);
    let skip_if = match list.skip_if.map(variant) {
        Some(column) => quote!(::core::option::Option::Some(#column)),
        None => quote!(::core::option::Option::None),
    };
    let start = list.attribute.start;
    let new_at = if list.attribute.new_at_start {
        quote!(Start)
    } else {
        quote!(End)
    };
    let lock = if list.attribute.locks_table {
        quote!(Table)
    } else {
        quote!(Group)
    };

    let parts = (0..list.group.len()).map(|index| format_ident!("part_{index}"));
    let parts: Vec<_> = parts.map(|part| quote!(#part)).collect();
    let pattern = tuple(parts.clone());
    quote! {
        ::orm_triggers::Lists::__new(
            || ::orm_triggers::__private::ListDefinition {
                column: #column,
                group: ::std::vec![#(#group),*],
                skip_if: #skip_if,
                start: #start,
                new_at: ::orm_triggers::__private::NewAt::#new_at,
                lock: ::orm_triggers::__private::Lock::#lock,
            },
            |#pattern| ::std::vec![#(::core::convert::Into::into(#parts)),*],
        )
    }
}

/// Trait bounds decide, so that aliases work.
fn type_checks(list: &List) -> TokenStream {
    let check = |field: &Field, function: TokenStream| {
        let ty = field.ty;
        quote_spanned!(ty.span()=> const _: () = ::orm_triggers::__private::#function::<#ty>();)
    };
    let position = list.column.map(|field| match list.attribute.skip_if {
        Some(_) => check(field, quote!(is_optional_position)),
        None => check(field, quote!(is_position)),
    });
    let skip = list
        .skip_if
        .map(|field| check(field, quote!(is_skip_marker)));
    quote!(#position #skip)
}
