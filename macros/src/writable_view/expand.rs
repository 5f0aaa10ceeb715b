//! Emits the attribute.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Path;

use super::attr::{Lookup, WritableView};
use crate::errors::Errors;
use crate::expansion::security;
use crate::model::Model;
use crate::name::Name;
use crate::other_entity::{keyed, sql_name};

pub fn view(view: &WritableView, model: &Model, errors: &mut Errors) -> Option<TokenStream> {
    let base = view.base.as_ref()?;
    let lookups: Vec<_> = (view.lookups.iter())
        .filter_map(|it| lookup(it, base, model, errors))
        .collect();
    let is_partial = view.is_partial
        || view
            .special_fields()
            .any(|it| model.field(&it.text).is_none());
    let is_plain = |name: &str| !is_partial && !view.special_fields().any(|it| it.text == name);
    let columns = model.all_columns().filter_map(|field| {
        let renamed = view.renames.iter().find(|(own, _)| own.text == field.name);
        let target = match renamed {
            Some((_, to)) => to.clone(),
            None => is_plain(&field.name).then(|| Name::new(field.own_name(), field.ident))?,
        };
        let (own, target) = (field.sql_name(), sql_name(model, base, &target, errors)?);
        Some(quote!((#own, #target)))
    });
    let mut columns = quote!(::std::vec![#(#columns),*]);
    if let Some(entity) = &model.entity {
        let listed = model.fields().iter().map(|field| &field.name);
        columns = quote!(::orm_triggers::__private::remote::view_columns::<#entity, #base>(&[#(#listed),*], #columns));
    }
    let (security, keyed) = (security(view.is_definer), keyed(model, base));
    Some(quote! {
        ::orm_triggers::__private::writable_view(
            #keyed,
            #columns,
            ::std::vec![#(#lookups),*],
            #security,
        )
    })
}

fn lookup(lookup: &Lookup, base: &Path, model: &Model, errors: &mut Errors) -> Option<TokenStream> {
    let (entity, keyed) = (&lookup.entity, keyed(model, &lookup.entity));
    let column = model
        .field(&lookup.column.text)
        .filter(|it| !it.is_ignored)?
        .sql_name();
    let by = sql_name(model, entity, &lookup.by, errors)?;
    let foreign_key =
        (lookup.foreign_key.iter()).filter_map(|name| sql_name(model, base, name, errors));
    Some(quote! {
        ::orm_triggers::__private::lookup(#keyed, #column, #by, ::std::vec![#(#foreign_key),*])
    })
}
