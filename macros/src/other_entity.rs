//! Fields of other entities. A macro cannot see those, so it has the compiler check their names.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::Path;

use crate::errors::Errors;
use crate::options::Name;

/// The `Column` of another entity's field. An unknown one fails at the string that names it.
pub fn column(
    entity: &Path,
    name: &Name,
    check: TokenStream,
    errors: &mut Errors,
) -> Option<TokenStream> {
    let Some(field) = name.ident() else {
        errors.add(name, format!("`{name}` is not the name of a field"));
        return None;
    };
    let text = &name.text;
    let check = check.into_iter().map(|mut token| {
        token.set_span(field.span());
        token
    });
    Some(quote_spanned! {field.span()=>
        ::orm_triggers::__private::#(#check)*::<#entity, _>(#text, |model| &model.#field)
    })
}

pub fn sql_name(entity: &Path, name: &Name, errors: &mut Errors) -> Option<TokenStream> {
    let column = column(entity, name, quote!(field), errors)?;
    Some(quote!(#column.name))
}
