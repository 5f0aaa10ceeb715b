//! Emits the attribute. A macro cannot see another entity, so it has the compiler check the names
//! of that one's fields, and the runtime read its relations.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use super::attr::CascadeTouch;
use crate::errors::Errors;
use crate::expand::optional;
use crate::model::{Field, Model};
use crate::other_entity::{column, sql_name};
use crate::sql_text::Version;
use crate::stamp::Value;

pub fn touch(touch: &CascadeTouch, model: &Model, errors: &mut Errors) -> Option<TokenStream> {
    let scope = touch.scope.expand(model, errors);
    let foreign_key: Vec<_> = match &touch.through {
        Some(link) => (touch.foreign_key.iter())
            .filter_map(|name| sql_name(link, name, errors))
            .collect(),
        None if touch.may_have_link => Vec::new(),
        None => (model.columns(&touch.foreign_key, errors).into_iter())
            .map(Field::sql_name)
            .collect(),
    };
    let parent = touch.parent.as_ref()?;
    let value = touch.value.expand(errors, |version, name, errors| {
        if version == Version::New {
            let help = format!("help: `old.{name}` is the parent's field");
            errors.add(
                name,
                format!("a touch has no `new` row, since many children may share a parent\n{help}"),
            );
            return None;
        }
        sql_name(parent, name, errors)
    });
    let check = match touch.value {
        Value::Default => quote!(timestamp_field),
        _ => quote!(field),
    };
    let column = column(parent, touch.column.name()?, check, errors)?;
    let through = optional(
        (touch.through.as_ref())
            .map(|link| quote!(::orm_triggers::__private::Through::of::<#link>())),
    );
    let operations = touch.operations.iter().map(|it| it.variant());
    Some(quote_spanned! {parent.span()=>
        ::orm_triggers::__private::Touch::<#parent> {
            column: #column,
            value: #value,
            foreign_key: ::std::vec![#(#foreign_key),*],
            through: #through,
            related: {
                #[allow(unused_imports)]
                use ::orm_triggers::__private::NotRelated as _;
                ::orm_triggers::__private::Between::<Self, #parent>::related()
            },
            operations: ::std::vec![#(::orm_triggers::__private::Operation::#operations),*],
            scope: #scope,
        }
        .attribute::<Self>()
    })
}
