//! Fields of other entities. A macro cannot see those, so it has the compiler check their names.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::{Ident, Path};

use crate::errors::Errors;
use crate::model::Model;
use crate::options::Name;

/// The `Column` of another entity's field. An unknown one fails at the string that names it.
pub fn column(
    model: &Model,
    entity: &Path,
    name: &Name,
    is_timestamp: bool,
    errors: &mut Errors,
) -> Option<TokenStream> {
    if model.table.is_some() {
        return diesel_column(entity, name, is_timestamp, errors);
    }
    let field = ident(name, errors)?;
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

/// The description of a column in `table!`. An unknown one fails at the string that names it.
pub fn diesel_column(
    table: &Path,
    name: &Name,
    is_timestamp: bool,
    errors: &mut Errors,
) -> Option<TokenStream> {
    let column = ident(name, errors)?;
    let describe = Ident::new(
        if is_timestamp {
            "describe_timestamp"
        } else {
            "describe"
        },
        column.span(),
    );
    let table = table.to_token_stream().into_iter().map(|mut token| {
        token.set_span(token.span().located_at(column.span()));
        token
    });
    Some(
        quote_spanned!(column.span()=> ::orm_triggers::__private::diesel::#describe::<#(#table)*::#column>()),
    )
}

fn ident(name: &Name, errors: &mut Errors) -> Option<Ident> {
    let ident = name.ident();
    if ident.is_none() {
        errors.add(name, format!("`{name}` is not the name of a field"));
    }
    ident
}
