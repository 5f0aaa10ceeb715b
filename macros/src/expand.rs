//! Runs each feature over the struct and joins what they emit.

use proc_macro2::TokenStream;
use quote::quote;
use syn::DeriveInput;

use crate::errors::Errors;
use crate::model::Model;
use crate::options::Name;
use crate::{
    auto_fill, cascade_touch, diesel, guard, history, nested_set, partitioned, positioned, trace,
    trigger, writable_view,
};

/// What one feature adds to an entity.
#[derive(Default)]
pub struct Expansion {
    /// Its trait impls and type checks.
    pub items: TokenStream,
    /// Whether those read models.
    pub has_helpers: bool,
    /// An expression of type `Attribute` for each of its attributes.
    pub attributes: Vec<TokenStream>,
    /// The fields that its triggers fill in.
    pub computed: Vec<Name>,
    /// The fields that say which list or tree a row is in.
    pub deciding: Vec<Name>,
}

impl FromIterator<TokenStream> for Expansion {
    /// For a feature that has nothing but its attributes.
    fn from_iter<I: IntoIterator<Item = TokenStream>>(attributes: I) -> Self {
        Self {
            attributes: attributes.into_iter().collect(),
            ..Self::default()
        }
    }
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
    let features = [
        positioned::derive,
        nested_set::derive,
        auto_fill::derive,
        cascade_touch::derive,
        history::derive,
        trigger::derive,
        guard::derive,
        writable_view::derive,
        partitioned::derive,
        trace::derive,
    ];
    let features = features.map(|derive| derive(&input.attrs, &model, &mut errors));
    computed_fields_serve_one_feature(&features, &mut errors);
    let items = features.iter().map(|feature| &feature.items);
    let attributes = features.iter().flat_map(|feature| &feature.attributes);
    let attributes = quote!(::std::vec![#(#attributes),*]);
    let has_helpers = features.iter().any(|feature| feature.has_helpers);
    let own = match &model.table {
        Some(table) => diesel::model(&model, table, attributes, has_helpers, &mut errors),
        None => quote! {
            #[automatically_derived]
            impl ::orm_triggers::Triggered for Entity {
                fn __attributes() -> ::std::vec::Vec<::orm_triggers::__private::Attribute> {
                    #attributes
                }
            }
        },
    };
    let errors = errors.into_tokens();
    quote!(#errors #(#items)* #own)
}

/// An expression of type `Option`.
pub fn optional(value: Option<TokenStream>) -> TokenStream {
    match value {
        Some(value) => quote!(::core::option::Option::Some(#value)),
        None => quote!(::core::option::Option::None),
    }
}

/// An expression of type `Lock`.
pub fn lock(locks_table: bool) -> TokenStream {
    match locks_table {
        true => quote!(::orm_triggers::__private::Lock::Table),
        false => quote!(::orm_triggers::__private::Lock::Group),
    }
}

/// An expression of type `Level`.
pub fn level(is_for_statements: bool) -> TokenStream {
    match is_for_statements {
        true => quote!(::orm_triggers::__private::trigger::Level::Statement),
        false => quote!(::orm_triggers::__private::trigger::Level::Row),
    }
}

/// An expression of type `Security`.
pub fn security(is_definer: bool) -> TokenStream {
    match is_definer {
        true => quote!(::orm_triggers::__private::trigger::Security::Definer),
        false => quote!(::orm_triggers::__private::trigger::Security::Invoker),
    }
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
