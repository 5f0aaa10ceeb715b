//! What a fill sets, and when: `value`, `watch` and `ignore`. `#[cascade_touch]` has them too.

use proc_macro2::TokenStream;
use quote::quote;
use syn::LitStr;

use crate::errors::Errors;
use crate::expansion::optional;
use crate::model::Model;
use crate::name::Name;
use crate::options::Options;
use crate::sql_text::{Form, SqlText, Version};

pub enum Value {
    /// The time of the transaction.
    Default,
    Given(LitStr),
    /// A mistake hides whether there is one.
    Unknown,
}

pub struct Scope {
    pub watch: Option<Vec<Name>>,
    pub ignore: Option<Vec<Name>>,
}

impl Value {
    pub fn parse(options: &mut Options) -> Self {
        match options.string(
            "value",
            "an SQL expression in a string, as in `value = \"now()\"`",
        ) {
            Some(text) => Self::Given(text),
            None if options.has("value") || options.is_partial => Self::Unknown,
            None => Self::Default,
        }
    }

    /// An expression of type `Option<Expression>`. `column` gives one for a field's SQL name.
    pub fn expand(
        &self,
        errors: &mut Errors,
        column: impl FnMut(Version, &Name, &mut Errors) -> Option<TokenStream>,
    ) -> TokenStream {
        let Self::Given(text) = self else {
            return quote!(::core::option::Option::None);
        };
        let value = SqlText::scan(&text.value(), text, Form::Value, "the expression", errors);
        optional(Some(value.expand_with(errors, column)))
    }
}

impl Scope {
    pub fn parse(options: &mut Options) -> Self {
        Self {
            watch: options.fields("watch"),
            ignore: options.fields("ignore"),
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &Name> {
        self.watch.iter().chain(&self.ignore).flatten()
    }

    /// An expression of type `Scope`.
    pub fn expand(&self, model: &Model, errors: &mut Errors) -> TokenStream {
        if let (Some(_), Some([ignored, ..])) = (&self.watch, self.ignore.as_deref()) {
            let help = "help: `watch` already ignores all other fields";
            errors.add(
                ignored,
                format!("`watch` and `ignore` exclude each other\n{help}"),
            );
        }
        let names = model.sql_names(self.names(), errors);
        let variant = match self.watch {
            Some(_) => quote!(Watch),
            None => quote!(Ignore),
        };
        quote!(::orm_triggers::__private::Scope::#variant(::std::vec![#(#names),*]))
    }
}
