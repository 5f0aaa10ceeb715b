//! The kinds of write, as attributes name them.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::Ident;

use crate::errors::{Errors, help};
use crate::name::Name;
use crate::sql_text::{SqlText, Version};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operation {
    Insert,
    Update,
    Delete,
    Truncate,
}

impl Operation {
    pub const ALL: [Self; 4] = [Self::Insert, Self::Update, Self::Delete, Self::Truncate];

    /// Those of `allowed` that are named, in its order.
    pub fn parse(names: &[Name], allowed: &[Self], errors: &mut Errors) -> Vec<Self> {
        let known: Vec<_> = allowed.iter().map(|it| it.name()).collect();
        for name in names.iter().filter(|name| !known.contains(&&*name.text)) {
            let help = help(&name.text, "operations", known.iter().copied());
            errors.add(name, format!("unknown operation `{name}`{help}"));
        }
        let is_named = |it: &Self| names.iter().any(|name| name.text == it.name());
        allowed.iter().copied().filter(is_named).collect()
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Insert => "insert",
            Self::Update => "update",
            Self::Delete => "delete",
            Self::Truncate => "truncate",
        }
    }

    fn variant(self) -> Ident {
        format_ident!("{}", format!("{self:?}"))
    }

    pub fn has(self, version: Version) -> bool {
        match version {
            Version::Old => matches!(self, Self::Update | Self::Delete),
            Version::New => matches!(self, Self::Insert | Self::Update),
        }
    }
}

/// An expression of type `Vec<Operation>`.
pub fn expand(operations: &[Operation]) -> TokenStream {
    let variants = operations.iter().map(|it| it.variant());
    quote!(::std::vec![#(::orm_triggers::__private::trigger::Operation::#variants),*])
}

/// A condition reads only rows that each of the operations has.
pub fn condition_fits(when: &SqlText, operations: &[Operation], errors: &mut Errors) {
    for (version, row) in [(Version::Old, "old"), (Version::New, "new")] {
        let lacking = operations.iter().find(|it| !it.has(version));
        if let Some(operation) = lacking.filter(|_| when.reads(version)) {
            let (name, is_alone) = (operation.name(), operations.len() == 1);
            let help = match is_alone {
                true => String::new(),
                false => format!("\nhelp: give `{name}` an attribute of its own"),
            };
            let reason = format!("`{name}` has no `{row}` row");
            errors.add(
                &when.at,
                format!("the condition cannot read `{row}`: {reason}{help}"),
            );
        }
    }
}
