//! The fields that name a list or a tree, as one Rust value.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;

use crate::errors::Errors;
use crate::model::Field;
use crate::name::Name;

/// The SQL has a branch for each pattern of NULLs in a group, so it doubles with each field.
const MAX_FIELDS: usize = 6;

pub fn is_small(option: &str, names: &[Name], errors: &mut Errors) {
    if let Some(name) = names.get(MAX_FIELDS) {
        errors.add(
            name,
            format!("`{option}` takes at most {MAX_FIELDS} fields"),
        );
    }
}

/// The field's type, or a tuple for none or several.
pub fn value_type(fields: &[&Field]) -> TokenStream {
    tuple(fields.iter().map(|Field { ty, .. }| quote!(#ty)).collect())
}

/// A closure from that type to the ORM's values.
pub fn into_values(fields: &[&Field]) -> TokenStream {
    let parts = (0..fields.len()).map(|index| format_ident!("part_{index}"));
    let parts: Vec<_> = parts.map(|part| quote!(#part)).collect();
    let pattern = tuple(parts.clone());
    let values = fields.iter().zip(&parts).map(|(field, part)| {
        let (column, ty) = (field.column(), field.ty);
        match field.is_diesel {
            true => quote_spanned!(ty.span()=> ::orm_triggers::__private::diesel::bind::<#column, #ty>(&#part)),
            false => quote!(::core::convert::Into::into(#part)),
        }
    });
    quote!(|#pattern| ::std::vec![#(#values),*])
}

fn tuple(parts: Vec<TokenStream>) -> TokenStream {
    match &parts[..] {
        [only] => only.clone(),
        _ => quote!((#(#parts),*)),
    }
}
