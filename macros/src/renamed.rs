//! Generated code says `::orm_triggers`, but `Cargo.toml` may call the crate something else.

use proc_macro_crate::{FoundCrate, crate_name};
use proc_macro2::{Group, Ident, TokenStream, TokenTree};

const USUAL_NAME: &str = "orm_triggers";

/// Without a manifest to read, as under another build system, the usual name stays.
pub fn follow(output: TokenStream) -> TokenStream {
    match crate_name("orm-triggers") {
        Ok(FoundCrate::Name(name)) if name != USUAL_NAME => match syn::parse_str(&name) {
            Ok(name) => rename(output, &name),
            Err(_) => output,
        },
        _ => output,
    }
}

fn rename(tokens: TokenStream, name: &Ident) -> TokenStream {
    let mut is_after_colon = false;
    let renamed = tokens.into_iter().map(|token| {
        let span = token.span();
        let mut token = match token {
            TokenTree::Group(group) => {
                Group::new(group.delimiter(), rename(group.stream(), name)).into()
            }
            TokenTree::Ident(ident) if is_after_colon && ident == USUAL_NAME => name.clone().into(),
            other => other,
        };
        token.set_span(span);
        is_after_colon = matches!(&token, TokenTree::Punct(it) if it.as_char() == ':');
        token
    });
    renamed.collect()
}
