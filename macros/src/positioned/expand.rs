//! Emits a constant for each list, and the impl that brings the helpers.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::valid::List;
use crate::errors::Errors;
use crate::expansion::{Expansion, lock, optional};
use crate::model::{Field, Model};
use crate::{functions, group};

/// `mark` is the field of `#[soft_delete]`.
pub fn lists(
    lists: &[List],
    model: &Model,
    has_tree: bool,
    mark: Option<&Field>,
    errors: &Errors,
) -> Expansion {
    let Some(first) = lists.first() else {
        return Expansion::default();
    };
    let (owner, lists_type, helpers) = match model.table {
        Some(_) => (
            model.owner(),
            quote!(diesel::Lists),
            quote!(diesel::PositionedRow),
        ),
        None => (model.owner(), quote!(Lists), quote!(PositionedEntity)),
    };
    let unknown_type = errors.unknown_type();
    let group_of = |list: &List| {
        unknown_type
            .clone()
            .unwrap_or_else(|| group::value_type(&list.group))
    };
    let value_of = |list: &List| match unknown_type {
        Some(_) => quote!(::orm_triggers::#lists_type::__new(|| loop {}, |_| loop {})),
        None => {
            let (spec, values) = (spec(list, mark), group::into_values(&list.group));
            quote!(::orm_triggers::#lists_type::__new(|| #spec, #values))
        }
    };

    let named = || lists.iter().filter_map(|list| Some((list, list.column?)));
    let names: Vec<_> = named().map(|(_, column)| constant_name(column)).collect();
    let constants = named().map(|(list, column)| {
        let (name, group, value) = (constant_name(column), group_of(list), value_of(list));
        let doc = format!("The lists that are ordered by `{}`.", column.name);
        quote! {
            #[doc = #doc]
            pub const #name: ::orm_triggers::#lists_type<Self, #group> = #value;
        }
    });
    let type_checks = lists.iter().map(|list| type_checks(list, mark.is_some()));
    let (first_group, first_value) = (group_of(first), value_of(first));

    let no_tree =
        (!has_tree).then(|| quote!(impl ::orm_triggers::__private::HasNoTree for #owner {}));

    let items = quote! {
        #(#type_checks)*
        #no_tree

        impl #owner {
            #(#constants)*
        }

        #[automatically_derived]
        impl ::orm_triggers::#helpers for #owner {
            type Group = #first_group;
            const LISTS: ::orm_triggers::#lists_type<Self, Self::Group> = #first_value;

            fn __specs() -> ::std::vec::Vec<::orm_triggers::__private::positioned::Spec> {
                ::std::vec![#(Self::#names.__spec()),*]
            }
        }
    };
    let attribute =
        |name| quote!(::orm_triggers::__private::Attribute::Positioned(Self::#name.__spec()));
    let written = lists.iter().map(|list| list.attribute);
    let deciding = written.flat_map(|list| list.group.iter().chain(&list.skip_if));
    let positions = named().filter_map(|(list, _)| list.attribute.column.name());
    Expansion {
        items,
        has_helpers: true,
        attributes: names.iter().map(attribute).collect(),
        computed: positions.cloned().collect(),
        deciding: deciding.cloned().collect(),
        functions: (lists.iter())
            .filter_map(|list| list.attribute.functions.clone())
            .collect(),
    }
}

fn constant_name(column: &Field) -> Ident {
    format_ident!("BY_{}", column.name.to_uppercase())
}

fn spec(list: &List, mark: Option<&Field>) -> TokenStream {
    let soft_delete = optional(mark.map(Field::sql_name));
    let column = list.column.map(Field::sql_name);
    let group = list.group.iter().copied().map(Field::sql_name);
    let skip_if = list.skip_if.map(Field::described);
    let skip_if =
        optional(skip_if.map(|column| quote!(::orm_triggers::__private::skip_if(#column))));
    let (skip_null, force) = (list.attribute.skip_null.is_some(), list.attribute.force);
    let (start, sparse) = (list.attribute.start, list.attribute.sparse);
    let new_at = if list.attribute.new_at_start {
        quote!(Start)
    } else {
        quote!(End)
    };
    let lock = lock(list.attribute.locks_table);
    let functions = functions::expand(&list.attribute.functions);
    quote! {
        ::orm_triggers::__private::positioned::Spec {
            column: #column,
            group: ::std::vec![#(#group),*],
            skip_if: #skip_if,
            skip_null: #skip_null,
            soft_delete: #soft_delete,
            force: #force,
            sparse: #sparse,
            start: #start,
            new_at: ::orm_triggers::__private::positioned::NewAt::#new_at,
            lock: #lock,
            functions: #functions,
        }
    }
}

fn type_checks(list: &List, deletes_softly: bool) -> TokenStream {
    let skips =
        deletes_softly || list.attribute.skip_if.is_some() || list.attribute.skip_null.is_some();
    let position = list
        .column
        .map(|field| match (list.attribute.sparse, skips) {
            (true, true) => field.type_check(quote!(is_optional_sparse_position)),
            (true, false) => field.type_check(quote!(is_sparse_position)),
            (false, true) => field.type_check(quote!(is_optional_position)),
            (false, false) => field.type_check(quote!(is_position)),
        });
    let skip = list
        .skip_if
        .map(|field| field.type_check(quote!(is_skip_marker)));
    quote!(#position #skip)
}
