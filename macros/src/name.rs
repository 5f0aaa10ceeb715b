//! A field's name, as an attribute gives it.

use std::fmt::{self, Display};

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::Ident;
use syn::spanned::Spanned;

use crate::errors::Errors;

/// A field's name in an attribute. Errors about it point at the string it was written in.
#[derive(Clone)]
pub struct Name {
    pub text: String,
    at: TokenStream,
}

impl Name {
    pub fn new(text: &str, at: impl ToTokens) -> Self {
        Self {
            text: text.trim().trim_start_matches("r#").to_owned(),
            at: at.to_token_stream(),
        }
    }

    /// Another name at the same place.
    pub fn renamed(&self, text: &str) -> Self {
        Self::new(text, &self.at)
    }

    /// As a raw identifier at the same place, so that the compiler's own errors point there.
    pub fn ident(&self) -> Option<Ident> {
        let mut ident: Ident = syn::parse_str(&format!("r#{}", self.text)).ok()?;
        ident.set_span(self.at.span());
        Some(ident)
    }

    /// The same, where a name that is no identifier is a mistake.
    pub fn checked_ident(&self, errors: &mut Errors) -> Option<Ident> {
        let ident = self.ident();
        if ident.is_none() {
            errors.add(self, format!("`{self}` is not the name of a field"));
        }
        ident
    }
}

impl Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl ToTokens for Name {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.at.to_tokens(tokens);
    }
}

/// An option that names one field, and has a default.
pub enum Column {
    Named(Name),
    Default {
        option: &'static str,
        name: Name,
    },
    /// A mistake hides which field is meant.
    Unknown,
}

impl Column {
    pub fn name(&self) -> Option<&Name> {
        match self {
            Self::Named(name) | Self::Default { name, .. } => Some(name),
            Self::Unknown => None,
        }
    }
}
