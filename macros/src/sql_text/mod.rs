//! A user's SQL in an attribute: scanned, checked against the model, and emitted in pieces.

mod lexer;

use proc_macro2::TokenStream;
use quote::quote;
use syn::LitStr;

use self::lexer::scan;
pub use self::lexer::{Form, Placeholder, Token};
use crate::errors::Errors;
use crate::model::Model;
use crate::name::Name;

/// Which version of a row a field is read from.
#[derive(Clone, Copy, PartialEq)]
pub enum Version {
    Old,
    New,
}

pub struct SqlText {
    /// Where errors point.
    pub at: LitStr,
    /// None if it could not be read.
    tokens: Vec<Token>,
}

impl SqlText {
    /// `subject` starts the message about a mistake, as "the expression" does.
    pub fn scan(text: &str, at: &LitStr, form: Form, subject: &str, errors: &mut Errors) -> Self {
        let tokens = scan(text, form).unwrap_or_else(|problem| {
            errors.add(at, format!("{subject} {problem}"));
            Vec::new()
        });
        let at = at.clone();
        Self { at, tokens }
    }

    /// A `when`.
    pub fn condition(text: &LitStr, errors: &mut Errors) -> Self {
        let condition = Self::scan(
            &text.value(),
            text,
            Form::Condition,
            "the condition",
            errors,
        );
        if condition.has_rows() {
            let help = "help: it is tested for each row; write `old.field` or `new.field`";
            errors.add(
                text,
                format!("a condition cannot use the rows that it selects\n{help}"),
            );
        }
        condition
    }

    pub fn reads(&self, version: Version) -> bool {
        self.tokens.iter().any(|token| match token {
            Token::Old(_) | Token::OldRow => version == Version::Old,
            Token::New(_) | Token::NewRow => version == Version::New,
            _ => false,
        })
    }

    pub fn reads_a_row(&self) -> bool {
        self.reads(Version::Old) || self.reads(Version::New)
    }

    pub fn has(&self, placeholder: Placeholder) -> bool {
        self.tokens.contains(&Token::Placeholder(placeholder))
    }

    /// It has `{old_rows}`, `{new_rows}` or `{changed_rows}`.
    pub fn has_rows(&self) -> bool {
        use Placeholder::*;
        [OldRows, NewRows, ChangedRows]
            .into_iter()
            .any(|it| self.has(it))
    }

    /// Has `current_user` mean what it does in PostgreSQL.
    pub fn keeping_current_user(mut self) -> Self {
        for token in self.tokens.iter_mut().filter(|it| **it == Token::Writer) {
            *token = Token::Code("current_user".to_owned());
        }
        self
    }

    /// An expression of type `Expression`, in which the fields are the model's.
    pub fn expand(&self, model: &Model, errors: &mut Errors) -> TokenStream {
        self.expand_with(errors, |_, name, errors| model.sql_name(name, errors))
    }

    /// The same, where `column` gives an expression for a field's SQL name.
    pub fn expand_with(
        &self,
        errors: &mut Errors,
        mut column: impl FnMut(Version, &Name, &mut Errors) -> Option<TokenStream>,
    ) -> TokenStream {
        let pieces = self.tokens.iter().filter_map(|token| {
            let mut column = |version, field| column(version, &Name::new(field, &self.at), errors);
            Some(match token {
                Token::Code(code) => quote!(Code(::std::string::String::from(#code))),
                Token::Text(text) => quote!(Text(::std::string::String::from(#text))),
                Token::Name(name) => quote!(Name(::std::string::String::from(#name))),
                Token::Old(field) => column(Version::Old, field).map(|name| quote!(Old(#name)))?,
                Token::New(field) => column(Version::New, field).map(|name| quote!(New(#name)))?,
                Token::Writer => quote!(Writer),
                Token::OldRow => quote!(OldRow),
                Token::NewRow => quote!(NewRow),
                Token::Placeholder(Placeholder::IsShift) => quote!(IsShift),
                Token::Placeholder(Placeholder::OldRows) => quote!(OldRows),
                Token::Placeholder(Placeholder::NewRows) => quote!(NewRows),
                Token::Placeholder(Placeholder::ChangedRows) => quote!(ChangedRows),
            })
        });
        quote! {
            ::orm_triggers::__private::Expression(
                ::std::vec![#(::orm_triggers::__private::Piece::#pieces),*]
            )
        }
    }
}

#[cfg(test)]
mod tests {
    use super::lexer::Token::*;
    use super::*;

    fn expression(text: &str) -> Result<Vec<Token>, String> {
        scan(text, Form::Value)
    }

    fn s(text: &str) -> String {
        text.to_owned()
    }

    #[test]
    fn fields_are_found_only_in_code() {
        let text =
            "OLD . r#type||'new.a''s'||$x$ $$old.b$x$/* new.c /* */ */t.old-- old.d\nnew.\"e\"";
        let tokens = vec![
            Old(s("r#type")),
            Code(s("||")),
            Text(s("new.a's")),
            Code(s("||")),
            Text(s(" $$old.b")),
            Code(s(" t.old  ")),
            New(s("e")),
        ];
        assert_eq!(expression(text), Ok(tokens));
    }

    #[test]
    fn nothing_can_end_a_function_body() {
        let tokens = vec![
            Code(s(r"E'\u0024body\u0024\'''\u000A' ")),
            Name(s("a$body$")),
        ];
        assert_eq!(expression("e'$body\\$\\'''\n' A$body$"), Ok(tokens));
    }

    #[test]
    fn only_one_whole_expression_is_taken() {
        for text in [
            "", " -- x", "1); (2", "1; 2", "(1]", "(", "'a", "E'\\'", "\"a", "$a$", "$1", "/*",
            "old", "new.*", "U&'a'",
        ] {
            assert!(expression(text).is_err(), "{text}");
        }
    }
}
