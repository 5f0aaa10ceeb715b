//! Emits the impls that Diesel's helpers need.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::Path;
use syn::spanned::Spanned;

use crate::errors::Errors;
use crate::expansion::optional;
use crate::group;
use crate::model::{Field, Model};

/// `has_helpers` asks for all that reading models takes.
pub fn model(
    model: &Model,
    table: &Path,
    attributes: TokenStream,
    has_helpers: bool,
    errors: &mut Errors,
) -> TokenStream {
    let (name, private) = (model.name, quote!(::orm_triggers::__private::diesel));
    let key = model.key();
    let key_names = match key.is_empty() {
        true => quote!(#private::keyed::<#table::table>().1),
        false => {
            let names = key.iter().map(|field| field.sql_name());
            quote!(::std::vec![#(#names),*])
        }
    };
    if has_helpers && key.is_empty() {
        let help = "help: add `id`, or name the key's fields with `#[diesel(primary_key(...))]`";
        errors.add(
            name,
            format!("the helpers need the primary key among the fields of `{name}`\n{help}"),
        );
    }
    let loadable = has_helpers.then(|| loadable(model, table));
    quote! {
        #[automatically_derived]
        impl ::orm_triggers::diesel::Model for #name {
            type Table = #table::table;

            fn __key() -> ::std::vec::Vec<::std::string::String> {
                #key_names
            }

            fn __attributes() -> ::std::vec::Vec<::orm_triggers::__private::Attribute> {
                #attributes
            }
        }

        #loadable
    }
}

fn loadable(model: &Model, table: &Path) -> TokenStream {
    let (name, key) = (model.name, model.key());
    let (key_type, key_values) = (group::value_type(&key), group::into_values(&key));
    let described = model.all_columns().map(Field::described);
    let values = model.all_columns().map(|field| {
        let (column, ident, probe) = (field.column(), field.ident, probe(field));
        quote!(<#column as orm::Column>::NAME => #probe.value(&self.#ident))
    });
    quote! {
        const _: () = {
            #[allow(unused_imports)]
            use ::orm_triggers::__private::diesel::{Binds as _, Otherwise as _, orm};

            #[automatically_derived]
            impl ::orm_triggers::diesel::Loadable for #name {
                type Query = orm::dsl::IntoBoxed<
                    'static,
                    orm::dsl::Select<#table::table, orm::dsl::AsSelect<Self, orm::pg::Pg>>,
                    orm::pg::Pg,
                >;
                type Key = #key_type;

                fn __key_values(key: Self::Key) -> ::std::vec::Vec<::orm_triggers::__private::diesel::Value> {
                    let values: fn(Self::Key) -> _ = #key_values;
                    values(key)
                }

                fn __columns() -> ::std::vec::Vec<::orm_triggers::__private::diesel::Column> {
                    ::std::vec![#(#described),*]
                }

                #[allow(clippy::needless_borrow, unreachable_patterns)]
                fn __value(&self, column: &str) -> ::core::option::Option<::orm_triggers::__private::diesel::Value> {
                    match column {
                        #(#values,)*
                        _ => ::core::option::Option::None,
                    }
                }

                fn __selection() -> ::std::boxed::Box<dyn orm::query_builder::QueryFragment<orm::pg::Pg> + ::core::marker::Send> {
                    ::std::boxed::Box::new(<Self as orm::Selectable<orm::pg::Pg>>::construct_selection())
                }

                fn __decode<'a>(row: &impl orm::row::Row<'a, orm::pg::Pg>) -> orm::deserialize::Result<Self> {
                    <Self as orm::deserialize::FromSqlRow<
                        orm::dsl::SqlTypeOf<<Self as orm::Selectable<orm::pg::Pg>>::SelectExpression>,
                        orm::pg::Pg,
                    >>::build_from_row(row)
                }

                fn __query(
                    selection: ::core::option::Option<(::orm_triggers::diesel::Fragment, ::core::option::Option<::orm_triggers::diesel::Fragment>)>,
                ) -> Self::Query {
                    use orm::{QueryDsl, SelectableHelper};
                    let query = QueryDsl::into_boxed(QueryDsl::select(#table::table, Self::as_select()));
                    match selection {
                        ::core::option::Option::Some((condition, ::core::option::Option::Some(order))) => QueryDsl::order(QueryDsl::filter(query, condition), order),
                        ::core::option::Option::Some((condition, ::core::option::Option::None)) => QueryDsl::filter(query, condition),
                        ::core::option::Option::None => query,
                    }
                }
            }
        };
    }
}

/// The part of the `HistoryRow` impl that gives blanks.
pub fn history(model: &Model, excluded: &[&Field]) -> TokenStream {
    let blanks = model.all_columns().map(|field| {
        let (column, probe) = (field.column(), probe(field));
        quote!(<#column as orm::Column>::NAME => #probe.blank())
    });
    let required = excluded.iter().map(|field| {
        let probe = probe(field);
        quote_spanned!(field.ty.span()=> #probe.require_blank();)
    });
    quote! {
        #[allow(clippy::needless_borrow, unreachable_patterns)]
        fn __blank(column: &str) -> ::core::option::Option<::orm_triggers::__private::diesel::Value> {
            #[allow(unused_imports)]
            use ::orm_triggers::__private::diesel::{HasDefault as _, IsTemporal as _, Otherwise as _, orm};
            #(#required)*
            match column {
                #(#blanks,)*
                _ => ::core::option::Option::None,
            }
        }
    }
}

/// The fields `to_parent` and `link` of a touch.
pub fn touch(
    child: &Path,
    through: Option<&Path>,
    parent: &Path,
    foreign_key: &[TokenStream],
) -> TokenStream {
    let private = quote!(::orm_triggers::__private::diesel);
    let to_parent = self::foreign_key(through.unwrap_or(child), parent, foreign_key);
    let link = optional(through.map(|link| {
        let to_child = joined(link, child, link);
        quote!(::orm_triggers::__private::Link { table: #private::table_name::<#link::table>(), to_child: #to_child })
    }));
    quote!(to_parent: #to_parent, link: #link)
}

/// An expression of type `ForeignKey`. Without `columns`, `joinable!` gives the way.
pub fn foreign_key(from: &Path, parent: &Path, columns: &[TokenStream]) -> TokenStream {
    match columns {
        [] => joined(from, parent, parent),
        _ => {
            quote!(::orm_triggers::__private::diesel::referring::<#parent::table>(::std::vec![#(#columns),*]))
        }
    }
}

fn joined(from: &Path, to: &Path, at: &Path) -> TokenStream {
    quote_spanned!(at.span()=> ::orm_triggers::__private::diesel::joined::<#from::table, #to::table>())
}

fn probe(field: &Field) -> TokenStream {
    let (column, ty) = (field.column(), field.ty);
    quote_spanned!(ty.span()=> (&&&::orm_triggers::__private::diesel::Probe::<#column, #ty>::NEW))
}
