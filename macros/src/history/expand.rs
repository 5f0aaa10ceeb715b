//! Emits the `HistoryEntity` impl.

use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use super::attr::History;
use super::valid::Fields;
use crate::expand::{Expansion, optional};
use crate::model::{Field, Model};

pub fn history(history: &History, fields: &Fields, model: &Model) -> Expansion {
    let History {
        shifts, skippable, ..
    } = history;
    let table = optional(history.table.as_ref().map(|table| quote!(#table)));
    let excluded = fields.excluded.iter().map(|field| field.column());
    let ignored = fields.ignored.iter().map(|field| field.column());
    let blanks = model.all_columns().map(|field| {
        let (column, ty) = (Field::column(field), field.ty);
        quote!(#column => (&&&&::orm_triggers::__private::Blank::<#ty>::NEW).value())
    });
    let required = fields.excluded.iter().map(|Field { ty, .. }| {
        quote_spanned!(ty.span()=> (&&&&::orm_triggers::__private::Blank::<#ty>::NEW).require();)
    });
    let items = quote! {
        #[automatically_derived]
        impl ::orm_triggers::HistoryEntity for Entity {
            fn __history() -> ::orm_triggers::__private::HistoryDefinition<Self> {
                ::orm_triggers::__private::HistoryDefinition {
                    table: #table,
                    excluded: ::std::vec![#(#excluded),*],
                    ignored: ::std::vec![#(#ignored),*],
                    shifts: #shifts,
                    skippable: #skippable,
                }
            }

            #[allow(clippy::needless_borrow)]
            fn __blank(column: Column) -> ::core::option::Option<::orm_triggers::__private::Value> {
                #[allow(unused_imports)]
                use ::orm_triggers::__private::{ByDefault as _, ByTime as _, ByVariant as _, Otherwise as _};
                #(#required)*
                match column {
                    #(#blanks,)*
                    #[allow(unreachable_patterns)]
                    _ => ::core::option::Option::None,
                }
            }
        }
    };
    Expansion {
        items,
        attributes: vec![quote!(
            <Self as ::orm_triggers::HistoryEntity>::__history().attribute()
        )],
        ..Expansion::default()
    }
}
