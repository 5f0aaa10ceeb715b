//! Emits the attribute, and the impl that brings the helpers.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::Path;
use syn::spanned::Spanned;

use super::attr::SoftDelete;
use crate::diesel;
use crate::errors::Errors;
use crate::expansion::Expansion;
use crate::model::{Field, Model};
use crate::other_entity;

pub fn soft_delete(attribute: &SoftDelete, model: &Model, errors: &mut Errors) -> Expansion {
    let field = model.option_column(&attribute.column, errors);
    let described = field.map_or(quote!(loop {}), Field::described);
    let (owner, helpers) = match model.table {
        Some(_) => (model.owner(), quote!(diesel::SoftDeleteRow)),
        None => (model.owner(), quote!(SoftDeleteEntity)),
    };
    let follows = (attribute.follows.as_ref())
        .and_then(|parent| follows(attribute, parent, model, errors))
        .unwrap_or(quote!(::core::result::Result::Ok(
            ::core::option::Option::None
        )));
    let type_check = field.map(type_check);
    Expansion {
        items: quote! {
            #type_check

            #[automatically_derived]
            impl ::orm_triggers::#helpers for #owner {
                fn __mark() -> ::orm_triggers::__private::Column {
                    #described
                }
            }
        },
        has_helpers: true,
        attributes: vec![quote! {
            ::orm_triggers::__private::soft_delete(<Self as ::orm_triggers::#helpers>::__mark(), #follows)
        }],
        deciding: Vec::from_iter(attribute.column.name().cloned()),
        ..Expansion::default()
    }
}

fn type_check(field: &Field) -> TokenStream {
    let column = field.column();
    match field.is_diesel {
        true => {
            quote_spanned!(field.ty.span()=> const _: () = ::orm_triggers::__private::diesel::is_mark::<#column>();)
        }
        false => field.type_check(quote!(is_mark)),
    }
}

/// An expression of type `Result<Option<Follows>, String>`.
fn follows(
    attribute: &SoftDelete,
    parent: &Path,
    model: &Model,
    errors: &mut Errors,
) -> Option<TokenStream> {
    let foreign_key = model.sql_names(&attribute.foreign_key, errors);
    let Some(table) = &model.table else {
        return Some(quote_spanned! {parent.span()=>
            ::orm_triggers::__private::follows::<Self, #parent>(&[#(#foreign_key),*], {
                #[allow(unused_imports)]
                use ::orm_triggers::__private::NotRelated as _;
                ::orm_triggers::__private::Between::<Self, #parent>::related()
            })
        });
    };
    let name = attribute.parent_column.name()?;
    let column = other_entity::column(model, parent, name, true, errors)?;
    let key = diesel::foreign_key(table, parent, &foreign_key);
    Some(quote!(::orm_triggers::__private::diesel::follows::<#parent::table>(#column, #key)))
}
