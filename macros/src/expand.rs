//! Runs each feature over the struct and joins what they emit.

use proc_macro2::TokenStream;
use quote::quote;
use syn::DeriveInput;

use crate::errors::Errors;
use crate::model::Model;
use crate::positioned;

/// What one feature adds to an entity.
#[derive(Default)]
pub struct Expansion {
    /// Its trait impls and type checks.
    pub items: TokenStream,
    /// An expression of type `Attribute` for each of its attributes.
    pub attributes: Vec<TokenStream>,
}

pub fn derive(input: &DeriveInput) -> TokenStream {
    // `#[sea_orm::model]` copies the derive onto this second struct. `Model` speaks for both.
    if input.ident == "ModelEx" {
        return TokenStream::new();
    }
    let model = match Model::parse(input) {
        Ok(model) => model,
        Err(error) => return error.to_compile_error(),
    };

    // The impls are emitted even after a mistake, so that their users report nothing more.
    let mut errors = Errors::default();
    let features = [positioned::derive(&input.attrs, &model, &mut errors)];
    let items = features.iter().map(|feature| &feature.items);
    let attributes = features.iter().flat_map(|feature| &feature.attributes);
    let errors = errors.into_tokens();
    quote! {
        #errors
        #(#items)*

        #[automatically_derived]
        impl ::orm_triggers::Triggered for Entity {
            fn __attributes() -> ::std::vec::Vec<::orm_triggers::__private::Attribute> {
                ::std::vec![#(#attributes),*]
            }
        }
    }
}
