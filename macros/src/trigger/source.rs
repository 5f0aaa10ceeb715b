//! PL/pgSQL that is written in the attribute, or in a file that `include_str!` names.

use std::fs;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Expr, Lit, LitStr, Meta};

use crate::errors::Errors;
use crate::expansion::optional;
use crate::model::Model;
use crate::options::literal;
use crate::sql_text::{Form, SqlText};

pub struct Source {
    pub text: SqlText,
    is_file: bool,
}

impl Source {
    pub fn read(option: &Meta, subject: &str, errors: &mut Errors) -> Option<Self> {
        let value = option.require_name_value().map(|pair| &pair.value);
        let (at, is_file) = match value.map(|value| (value, literal(value))) {
            Ok((_, Some(Lit::Str(text)))) if !is_a_path(&text.value()) => (text.clone(), false),
            Ok((Expr::Macro(call), _)) if call.mac.path.is_ident("include_str") => {
                (errors.keep(call.mac.parse_body())?, true)
            }
            _ => {
                let key = option.path().to_token_stream();
                let message = format!(
                    "`{key}` takes PL/pgSQL in a string, or a file, as in `{key} = include_str!(\"log_price.sql\")`"
                );
                errors.add(option, message);
                return None;
            }
        };
        let text = match is_file {
            true => errors.keep(read_file(&at))?,
            false => at.value(),
        };
        let text = SqlText::scan(&text, &at, Form::Statements, subject, errors);
        Some(Self { text, is_file })
    }

    /// An expression of type `Expression`. A file is included too, so that Cargo sees it change.
    pub fn expand(&self, model: &Model, errors: &mut Errors) -> TokenStream {
        let (path, text) = (&self.text.at, self.text.expand(model, errors));
        match self.is_file {
            true => quote!({
                const _: &str = ::core::include_str!(#path);
                #text
            }),
            false => text,
        }
    }

    pub fn expand_optional(
        source: Option<&Self>,
        model: &Model,
        errors: &mut Errors,
    ) -> TokenStream {
        optional(source.map(|source| source.expand(model, errors)))
    }
}

fn is_a_path(text: &str) -> bool {
    text.ends_with(".sql") && !text.contains(char::is_whitespace)
}

/// As `include_str!` does, relative to the file that names it.
fn read_file(path: &LitStr) -> syn::Result<String> {
    // Some editors do not say where the source is. The compiler always does.
    let Some(source) = path.span().unwrap().local_file() else {
        return Ok("RAISE 'the macro could not find the file with this body';".to_owned());
    };
    let file = source.with_file_name(path.value());
    let text = fs::read_to_string(&file).map_err(|cause| {
        let (name, help) = (
            path.value(),
            "help: the path is relative to this source file",
        );
        syn::Error::new_spanned(
            path,
            format!("cannot read `{name}`: {}\n{help}", cause.kind()),
        )
    })?;
    Ok(text.trim_start_matches('\u{feff}').to_owned())
}
