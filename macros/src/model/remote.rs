//! `#[triggers(entity = "...")]`: a struct that stands in for a `Model` that is generated.
//!
//! A macro cannot see that `Model`. So the compiler compares the fields, and the runtime finds their
//! columns.

use heck::ToUpperCamelCase;
use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::{Attribute, DeriveInput, Ident, Path};

use super::{Field, Model};
use crate::errors::Errors;
use crate::options::Options;

/// The attributes that say so. There should be one.
pub fn markers(input: &DeriveInput) -> impl Iterator<Item = &Attribute> {
    (input.attrs.iter()).filter(|it| it.path().is_ident("triggers"))
}

/// `None` after a mistake that leaves it unknown.
pub fn entity(input: &DeriveInput, errors: &mut Errors) -> Option<Path> {
    for repeated in markers(input).skip(1) {
        errors.add(repeated.path(), "a struct stands for only one entity");
    }
    let mut options = Options::parse(markers(input).next()?, &["entity"], errors);
    options.require("entity", "\"super::_entities::cards::Entity\"");
    let entity = options.entity("entity");
    if input.generics.lt_token.is_some() {
        let message = "a struct that stands for an entity cannot be generic";
        errors.add(&input.generics, message);
        return None;
    }
    entity
}

/// Holds each field against the entity's, and uses the struct so that it is no dead code.
pub fn field_checks(model: &Model, entity: &Path) -> TokenStream {
    let [theirs, active] = ["model", "active"].map(|name| Ident::new(name, Span::mixed_site()));
    let checks = model.fields().iter().map(|field| {
        let (ident, ty) = (field.ident, field.ty);
        let check = quote_spanned!(ident.span()=> #theirs.#ident.__has_type::<#ty, _>(#active));
        // An active model has only the fields that are columns.
        match field.is_ignored {
            true => quote!(#check;),
            false => quote_spanned!(ident.span()=> let _ = &#check.#ident;),
        }
    });
    let (name, idents) = (model.name, model.fields().iter().map(|it| it.ident));
    quote! {
        const _: () = ::orm_triggers::__private::remote::compare::<#entity>(
            |#theirs, #active| {
                #[allow(unused_imports)]
                use ::orm_triggers::__private::remote::Compare as _;
                #(#checks)*
            }
        );
        const _: fn(#name) -> #name = |own| #name { #(#idents: own.#idents),* };
    }
}

/// A constant expression: this field is in the entity's primary key.
pub fn is_in_key(entity: &Path, field: &Field) -> TokenStream {
    let Ok(variant) = syn::parse_str::<Ident>(&field.name.to_upper_camel_case()) else {
        return quote!(false);
    };
    // A variant of that name comes before the trait's constant.
    quote! {{
        #[allow(dead_code, non_upper_case_globals)]
        trait Otherwise {
            const #variant: ::orm_triggers::__private::remote::NoKey = ::orm_triggers::__private::remote::NoKey;
        }
        impl<T> Otherwise for T {}
        ::orm_triggers::__private::remote::is_key(&<::orm_triggers::__private::remote::Key<#entity>>::#variant)
    }}
}
