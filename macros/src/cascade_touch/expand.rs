//! Emits the attribute. A macro cannot see another entity, so it has the compiler check the names
//! of that one's fields, and the runtime read its relations.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use super::attr::CascadeTouch;
use crate::auto_fill::value::Value;
use crate::diesel;
use crate::errors::Errors;
use crate::expansion::optional;
use crate::model::Model;
use crate::operation;
use crate::other_entity::{column, sql_name};
use crate::sql_text::Version;

pub fn touch(touch: &CascadeTouch, model: &Model, errors: &mut Errors) -> Option<TokenStream> {
    let scope = touch.scope.expand(model, errors);
    let foreign_key: Vec<_> = match &touch.through {
        Some(link) => (touch.foreign_key.iter())
            .filter_map(|name| sql_name(model, link, name, errors))
            .collect(),
        None if touch.may_have_link => Vec::new(),
        None => model.sql_names(&touch.foreign_key, errors),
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
        sql_name(model, parent, name, errors)
    });
    let is_timestamp = matches!(touch.value, Value::Default);
    let column = column(model, parent, touch.column.name()?, is_timestamp, errors)?;
    let operations = operation::expand(&touch.operations);
    if let Some(table) = &model.table {
        let route = diesel::touch(table, touch.through.as_ref(), parent, &foreign_key);
        return Some(quote! {
            ::orm_triggers::__private::diesel::Touch { column: #column, value: #value, #route, operations: #operations, scope: #scope }
                .attribute::<#parent::table>()
        });
    }
    let through = optional(
        (touch.through.as_ref())
            .map(|link| quote!(::orm_triggers::__private::Through::of::<#link>())),
    );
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
            operations: #operations,
            scope: #scope,
        }
        .attribute::<Self>()
    })
}
