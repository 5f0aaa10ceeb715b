//! SQL as text: quoting, tokens and layout. It knows nothing of triggers.

pub(crate) mod hash;
pub(crate) mod indent;
pub(crate) mod join;
pub(crate) mod layout;
pub(crate) mod quote;
pub(crate) mod wrap;
