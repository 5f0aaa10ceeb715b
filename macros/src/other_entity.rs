//! Fields of other entities. A macro cannot see those, so it has the compiler check their names.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::{Ident, Path};

use crate::errors::Errors;
use crate::model::{Model, diesel};
use crate::name::Name;

/// The `Column` of another entity's field. An unknown one fails at the string that names it.
pub fn column(
    model: &Model,
    entity: &Path,
    name: &Name,
    is_timestamp: bool,
    errors: &mut Errors,
) -> Option<TokenStream> {
    if model.table.is_some() {
        return diesel::described(entity, name, is_timestamp, errors);
    }
    let field = name.checked_ident(errors)?;
    let text = &name.text;
    let check = Ident::new(
        if is_timestamp {
            "timestamp_field"
        } else {
            "field"
        },
        field.span(),
    );
    Some(quote_spanned! {field.span()=>
        ::orm_triggers::__private::#check::<#entity, _>(#text, |model| &model.#field)
    })
}

pub fn sql_name(
    model: &Model,
    entity: &Path,
    name: &Name,
    errors: &mut Errors,
) -> Option<TokenStream> {
    let column = column(model, entity, name, false, errors)?;
    Some(quote!(#column.name))
}

/// An expression for the other's table and key.
pub fn keyed(model: &Model, entity: &Path) -> TokenStream {
    match model.table {
        Some(_) => quote!(::orm_triggers::__private::diesel::keyed::<#entity::table>()),
        None => quote!(::orm_triggers::__private::keyed::<#entity>()),
    }
}
