//! How a declaration spells an attribute's options, and reads them back.

mod expression;
mod options;
mod parser;
mod phrase;
mod shared;

pub(crate) use options::{Choices, Options, Result};
pub(crate) use parser::Parser;
pub(crate) use phrase::Phrase;
pub(crate) use shared::{INVOKER_FIRST, LEVELS, LOCKS, OPERATIONS};
