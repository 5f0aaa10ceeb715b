//! Gathers every mistake in a struct.

use std::fmt::Display;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;

#[derive(Default)]
pub struct Errors {
    found: Vec<syn::Error>,
    /// Assertions about what a macro cannot see.
    deferred: TokenStream,
}

impl Errors {
    pub fn add(&mut self, at: impl ToTokens, message: impl Display) {
        self.found.push(syn::Error::new_spanned(at, message));
    }

    /// A mistake only if the compiler finds a constant `condition` true.
    pub fn add_if(&mut self, condition: TokenStream, at: impl ToTokens, message: impl Display) {
        let message = message.to_string();
        let assertion =
            quote_spanned!(at.span()=> const _: () = ::core::assert!(!#condition, "{}", #message););
        self.deferred.extend(assertion);
    }

    /// The value, or `None` with its error recorded.
    pub fn keep<T>(&mut self, result: syn::Result<T>) -> Option<T> {
        result.map_err(|error| self.found.push(error)).ok()
    }

    /// A stand-in for a type that a mistake left unknown; `None` if there was no mistake. The
    /// compiler checks nothing against such a type, and shows the repeated error only once.
    pub fn unknown_type(&self) -> Option<TokenStream> {
        let error = self.found.first()?.to_compile_error();
        Some(quote!([(); #error]))
    }

    pub fn into_tokens(self) -> TokenStream {
        let found = self.found.iter().map(syn::Error::to_compile_error);
        found.chain([self.deferred]).collect()
    }
}

/// A `help:` line for an unknown `name`: the likely intention, or else all that is valid.
pub fn help<'a>(name: &str, what: &str, valid: impl IntoIterator<Item = &'a str>) -> String {
    let valid: Vec<_> = valid.into_iter().collect();
    let distance = |candidate: &&&str| {
        strsim::damerau_levenshtein(&name.to_lowercase(), &candidate.to_lowercase())
    };
    let nearest = valid.iter().min_by_key(distance);
    match nearest.filter(|nearest| distance(nearest) <= name.len().div_ceil(3)) {
        Some(nearest) => format!("\nhelp: did you mean `{nearest}`?"),
        None => format!("\nhelp: the {what} are `{}`", valid.join("`, `")),
    }
}
