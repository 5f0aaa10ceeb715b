//! `#[optimistic_lock]`

use quote::quote;
use syn::Attribute;

use crate::auto_fill::value::Scope;
use crate::errors::Errors;
use crate::expansion::{Expansion, optional};
use crate::model::{Field, Model};
use crate::name::Name;
use crate::options::{Options, single};
use crate::soft_delete;

const KEYS: [&str; 4] = ["column", "touches", "watch", "ignore"];

pub fn derive(attributes: &[Attribute], model: &Model, errors: &mut Errors) -> Expansion {
    let Some(attribute) = single(attributes, "optimistic_lock", errors) else {
        return Expansion::default();
    };
    let mut options = Options::parse(attribute, &KEYS, errors);
    let (column, touches) = (options.column("column", "version"), options.flag("touches"));
    let scope = Scope::parse(&mut options);

    let field = model.option_column(&column, errors);
    if let Some(name) = column.name() {
        version_is_free(name, &scope, model, errors);
    }
    let scope = scope.expand(model, errors);
    let name = field.map_or(quote!(loop {}), Field::sql_name);
    let type_check = field.map(|field| field.type_check(quote!(is_version)));
    let mark = optional(soft_delete::column(attributes, model).map(Field::described));
    let (owner, helpers) = match model.table {
        Some(_) => (model.owner(), quote!(diesel::OptimisticLockRow)),
        None => (model.owner(), quote!(OptimisticLockEntity)),
    };
    Expansion {
        items: quote! {
            #type_check

            #[automatically_derived]
            impl ::orm_triggers::#helpers for #owner {
                #[allow(unreachable_code)]
                fn __lock() -> ::orm_triggers::__private::LockDefinition {
                    ::orm_triggers::__private::LockDefinition { column: #name, mark: #mark }
                }
            }
        },
        has_helpers: true,
        attributes: vec![quote! {
            ::orm_triggers::__private::Attribute::OptimisticLock(::orm_triggers::__private::optimistic_lock::Spec {
                column: <Self as ::orm_triggers::#helpers>::__lock().column,
                touches: #touches,
                scope: #scope,
            })
        }],
        computed: Vec::from_iter(column.name().cloned()),
        ..Expansion::default()
    }
}

fn version_is_free(name: &Name, scope: &Scope, model: &Model, errors: &mut Errors) {
    let reason = "which would change with every update";
    let message = format!("`{name}` cannot be the version: it is in the primary key, {reason}");
    model.refuse_key(name, message, errors);
    if let Some(own) = scope.names().find(|named| named.text == name.text) {
        let message = format!("`{name}` is the version, so it cannot be watched or ignored");
        errors.add(own, message);
    }
}
