//! SQL that a user wrote, in pieces that are safe to put in a function body.

use crate::quote::{Ident, literal};

/// An expression whose brackets balance, with no comment and no `;`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expression(pub Vec<Piece>);

/// A run of an [`Expression`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    /// Text to copy. It holds no `$` and no control character.
    Code(&'static str),
    /// The value of a string constant.
    Text(&'static str),
    /// The name in a quoted identifier.
    Name(&'static str),
    /// A column of the row before the write.
    Old(String),
    /// A column of the row being written.
    New(String),
    /// `current_user`, as the writer means it.
    Writer,
}

/// Unlike `current_user`, this stays the same inside a `SECURITY DEFINER` function.
const WRITER: &str = "coalesce(nullif(current_setting('role'), 'none')::name, session_user)";

impl Expression {
    /// In brackets, with these names for the two rows.
    pub(crate) fn of(&self, old: &str, new: &str) -> String {
        let pieces = self.0.iter().map(|piece| match piece {
            Piece::Code(code) => (*code).to_owned(),
            Piece::Text(text) => literal(text),
            Piece::Name(name) => Ident::new(name).to_string(),
            Piece::Old(column) => Ident::new(column).of(old),
            Piece::New(column) => Ident::new(column).of(new),
            Piece::Writer => WRITER.to_owned(),
        });
        format!("({})", pieces.collect::<String>())
    }

    pub(crate) fn columns(&self) -> impl Iterator<Item = &String> {
        self.0.iter().filter_map(|piece| match piece {
            Piece::Old(column) | Piece::New(column) => Some(column),
            _ => None,
        })
    }

    pub(crate) fn reads_old_row(&self) -> bool {
        self.0.iter().any(|piece| matches!(piece, Piece::Old(_)))
    }
}
