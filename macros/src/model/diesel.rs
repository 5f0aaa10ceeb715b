//! Reads `#[diesel(...)]`, and names what is in `table!`. Mistakes in either are for Diesel to report.

use heck::ToSnakeCase;
use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote_spanned};
use syn::punctuated::Punctuated;
use syn::{Attribute, DeriveInput, Ident, LitStr, Meta, Path, Token, parse::Parser};

use crate::errors::Errors;
use crate::name::Name;

/// The module of the model's table; `None` if this is no Diesel model.
pub fn table(input: &DeriveInput) -> Option<Path> {
    input.attrs.iter().find(|it| it.path().is_ident("diesel"))?;
    let named = value(&input.attrs, "table_name").and_then(|path| syn::parse2(path).ok());
    let plural = || {
        format_ident!(
            "{}s",
            input.ident.to_string().to_snake_case(),
            span = input.ident.span()
        )
    };
    Some(named.unwrap_or_else(|| plural().into()))
}

/// The columns of the key.
pub fn key(input: &DeriveInput) -> Vec<Ident> {
    let parser = Punctuated::<Ident, Token![,]>::parse_terminated;
    let named = value(&input.attrs, "primary_key").and_then(|list| parser.parse2(list).ok());
    named.map_or_else(|| vec![format_ident!("id")], Vec::from_iter)
}

/// The column that a field maps to.
pub fn column(field: &syn::Field) -> Option<Ident> {
    let Some(name) = value(&field.attrs, "column_name") else {
        return field.ident.clone();
    };
    let quoted = || {
        let text = syn::parse2::<LitStr>(name.clone()).ok()?;
        Name::new(&text.value(), &text).ident()
    };
    quoted().or_else(|| syn::parse2(name).ok())
}

/// Whether the field is read in some other way than from one column.
pub fn is_no_column(field: &syn::Field) -> bool {
    ["embed", "select_expression"]
        .iter()
        .any(|key| value(&field.attrs, key).is_some())
}

/// Whether the field stands for the columns of another struct.
pub fn is_embedded(field: &syn::Field) -> bool {
    value(&field.attrs, "embed").is_some()
}

/// What follows `key =`, or stands in `key(...)`. Values may be types, so this goes by tokens.
fn value(attributes: &[Attribute], key: &str) -> Option<TokenStream> {
    let lists = attributes
        .iter()
        .filter_map(|attribute| match &attribute.meta {
            Meta::List(list) if list.path.is_ident("diesel") => {
                Some(Vec::from_iter(list.tokens.clone()))
            }
            _ => None,
        });
    let is_comma = |token: &TokenTree| matches!(token, TokenTree::Punct(it) if it.as_char() == ',');
    lists.into_iter().find_map(|tokens| {
        tokens.split(is_comma).find_map(|option| match option {
            [TokenTree::Ident(name), TokenTree::Group(list)] if name == key => Some(list.stream()),
            [TokenTree::Ident(name), rest @ ..] if name == key => {
                Some(rest.iter().skip(1).cloned().collect())
            }
            _ => None,
        })
    })
}

/// The description of a column in `table!`. An unknown one fails at the string that names it.
pub fn described(
    table: &Path,
    name: &Name,
    is_timestamp: bool,
    errors: &mut Errors,
) -> Option<TokenStream> {
    let column = name.checked_ident(errors)?;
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
