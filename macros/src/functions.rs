//! The option `functions`, which lists and trees share.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Meta;

use crate::errors::Errors;
use crate::expansion::optional;
use crate::options::Options;

const KEY: &str = "functions";

/// `functions`, or `functions = "card"`
#[derive(Clone)]
pub struct Functions {
    /// `None` for the table's name.
    prefix: Option<String>,
    written: Meta,
}

pub fn parse(options: &mut Options) -> Option<Functions> {
    let expected = "no value, or the start of the functions' names, as in `functions = \"card\"`";
    let prefix = match options.is_flag(KEY) {
        true => options.flag(KEY).then_some(None)?,
        false => Some(options.text(KEY, expected)?.value()),
    };
    let written = options.written(KEY).pop()?;
    Some(Functions { prefix, written })
}

pub fn expand(functions: &Option<Functions>) -> TokenStream {
    let names = quote!(::orm_triggers::__private::helpers::FunctionNames);
    optional(functions.as_ref().map(|functions| match &functions.prefix {
        None => quote!(#names::Table),
        Some(prefix) => quote!(#names::Prefix(::std::string::String::from(#prefix))),
    }))
}

/// Each list and tree of a model needs names of its own.
pub fn names_are_distinct<'a>(all: impl Iterator<Item = &'a Functions>, errors: &mut Errors) {
    let mut taken = Vec::new();
    for Functions { prefix, written } in all {
        if taken.contains(&prefix) {
            let help = "help: start these otherwise, as in `functions = \"task_priority\"`";
            let message = format!("another attribute has functions of these names\n{help}");
            errors.add(written, message);
        }
        taken.push(prefix);
    }
}
