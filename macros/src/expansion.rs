//! What a feature emits, and the expressions that several of them need.

use proc_macro2::TokenStream;
use quote::quote;

use crate::functions::Functions;
use crate::name::Name;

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
    /// The names that it gives to functions in the database.
    pub functions: Vec<Functions>,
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
