//! Runs each feature over the struct and joins what they emit.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Attribute, DeriveInput};

use crate::errors::Errors;
use crate::expansion::Expansion;
use crate::model::{Model, remote};
use crate::{diesel, functions};

/// Finds a feature's own attributes among the struct's, checks them, and emits them.
pub type Feature = fn(&[Attribute], &Model, &mut Errors) -> Expansion;

pub fn derive(input: &DeriveInput, features: &[Feature]) -> TokenStream {
    // `#[sea_orm::model]` copies the derive onto this second struct. `Model` speaks for both.
    if input.ident == "ModelEx" {
        return TokenStream::new();
    }
    let mut errors = Errors::default();
    let Some(model) = Model::parse(input, &mut errors) else {
        return errors.into_tokens();
    };

    // The impls are emitted even after a mistake, so that their users report nothing more.
    let features: Vec<_> = (features.iter())
        .map(|derive| derive(&input.attrs, &model, &mut errors))
        .collect();
    computed_fields_serve_one_feature(&features, &mut errors);
    functions::names_are_distinct(features.iter().flat_map(|it| &it.functions), &mut errors);
    let items = features.iter().map(|feature| &feature.items);
    let attributes = features.iter().flat_map(|feature| &feature.attributes);
    let attributes = quote!(::std::vec![#(#attributes),*]);
    let has_helpers = features.iter().any(|feature| feature.has_helpers);
    let owner = model.owner();
    let field_checks = (model.entity.as_ref()).map(|entity| remote::field_checks(&model, entity));
    let own = match &model.table {
        Some(table) => diesel::model(&model, table, attributes, has_helpers, &mut errors),
        None => quote! {
            #[automatically_derived]
            impl ::orm_triggers::Triggered for #owner {
                fn __attributes() -> ::std::vec::Vec<::orm_triggers::__private::Attribute> {
                    #attributes
                }
            }
        },
    };
    let errors = errors.into_tokens();
    quote!(#errors #field_checks #(#items)* #own)
}

/// One feature's shifts pass unseen by the others.
fn computed_fields_serve_one_feature(features: &[Expansion], errors: &mut Errors) {
    for (index, feature) in features.iter().enumerate() {
        for (other_index, other) in features.iter().enumerate() {
            let computed = other.computed.iter().filter(|_| other_index < index);
            let deciding = other.deciding.iter().filter(|_| other_index != index);
            for name in computed.chain(deciding) {
                if feature.computed.iter().any(|own| own.text == name.text) {
                    errors.add(
                        name,
                        format!("`{name}` is already kept by another attribute"),
                    );
                }
            }
        }
    }
}
