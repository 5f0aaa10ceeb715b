//! Gathers every mistake in a struct.

use std::fmt::Display;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

#[derive(Default)]
pub struct Errors(Vec<syn::Error>);

impl Errors {
    pub fn add(&mut self, at: impl ToTokens, message: impl Display) {
        self.0.push(syn::Error::new_spanned(at, message));
    }

    /// The value, or `None` with its error recorded.
    pub fn keep<T>(&mut self, result: syn::Result<T>) -> Option<T> {
        result.map_err(|error| self.0.push(error)).ok()
    }

    /// A stand-in for a type that a mistake left unknown; `None` if there was no mistake. The
    /// compiler checks nothing against such a type, and shows the repeated error only once.
    pub fn unknown_type(&self) -> Option<TokenStream> {
        let error = self.0.first()?.to_compile_error();
        Some(quote!([(); #error]))
    }

    pub fn into_tokens(self) -> TokenStream {
        self.0.iter().map(syn::Error::to_compile_error).collect()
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
