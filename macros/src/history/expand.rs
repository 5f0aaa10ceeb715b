//! Emits the `HistoryEntity` impl.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use super::attr::History;
use super::valid::Fields;
use crate::diesel;
use crate::expansion::{Expansion, optional};
use crate::model::{Field, Model};

pub fn history(history: &History, fields: &Fields, model: &Model) -> Expansion {
    let History {
        shifts, skippable, ..
    } = history;
    let table = optional(history.table.as_ref().map(|table| quote!(#table)));
    let excluded = fields.excluded.iter().map(|field| field.sql_name());
    let ignored = fields.ignored.iter().map(|field| field.sql_name());
    let recorded = model.fields().iter();
    let recorded = recorded.filter(|it| !it.is_ignored || it.unread_column.is_some());
    let columns = recorded.map(Field::described);
    let mut columns = quote!(::std::vec![#(#columns),*]);
    if let Some(entity) = &model.entity {
        columns = quote!(::orm_triggers::__private::remote::all_columns::<#entity>(#columns));
    }
    let (owner, helpers, blanks) = match model.table {
        Some(_) => (
            model.owner(),
            quote!(diesel::HistoryRow),
            diesel::history(model, &fields.excluded),
        ),
        None => (model.owner(), quote!(HistoryEntity), blanks(model, fields)),
    };
    let items = quote! {
        #[automatically_derived]
        impl ::orm_triggers::#helpers for #owner {
            fn __history() -> ::orm_triggers::__private::HistoryDefinition {
                ::orm_triggers::__private::HistoryDefinition {
                    table: #table,
                    columns: #columns,
                    excluded: ::std::vec![#(#excluded),*],
                    ignored: ::std::vec![#(#ignored),*],
                    shifts: #shifts,
                    skippable: #skippable,
                }
            }

            #blanks
        }
    };
    let attribute = match model.table {
        Some(_) => quote!(::orm_triggers::__private::diesel::history_attribute::<Self>()),
        None => quote!(
            ::orm_triggers::__private::Attribute::History(<Self as ::orm_triggers::#helpers>::__history().spec())
        ),
    };
    Expansion {
        items,
        has_helpers: true,
        attributes: vec![attribute],
        ..Expansion::default()
    }
}

fn blanks(model: &Model, fields: &Fields) -> TokenStream {
    let blanks = model.all_columns().map(|field| {
        let (name, ty) = (&field.name, field.ty);
        let pattern = match model.entity {
            Some(_) => quote!(_ if ::orm_triggers::__private::remote::holds::<Self>(column, #name)),
            None => field.column(),
        };
        quote!(#pattern => (&&&&::orm_triggers::__private::Blank::<#ty>::NEW).value())
    });
    let otherwise = match model.entity {
        Some(_) => quote!(::orm_triggers::__private::remote::blank::<Self>(column)),
        None => quote!(::core::option::Option::None),
    };
    let shown = fields.excluded.iter().filter(|it| !it.is_ignored);
    let required = shown.map(|Field { ty, .. }| {
        quote_spanned!(ty.span()=> (&&&&::orm_triggers::__private::Blank::<#ty>::NEW).require();)
    });
    quote! {
        #[allow(clippy::needless_borrow)]
        fn __blank(column: Self::Column) -> ::core::option::Option<::orm_triggers::__private::Value> {
            #[allow(unused_imports)]
            use ::orm_triggers::__private::{ByDefault as _, ByTime as _, ByVariant as _, Otherwise as _};
            #(#required)*
            match column {
                #(#blanks,)*
                #[allow(unreachable_patterns)]
                _ => #otherwise,
            }
        }
    }
}
