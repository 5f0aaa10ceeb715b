//! SQL that a user wrote, in pieces that are safe to put in a function body.

use crate::text::quote::{Ident, literal};

/// An expression or a run of statements, whose brackets balance and whose quotes are closed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expression(pub Vec<Piece>);

/// A run of an [`Expression`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    /// Text to copy. It holds no `$`, and no control character but the line feeds of statements.
    Code(String),
    /// The value of a string constant.
    Text(String),
    /// The name in a quoted identifier.
    Name(String),
    /// A column of the row before the write.
    Old(String),
    /// A column of the row being written.
    New(String),
    /// `current_user`, as the writer means it.
    Writer,
    /// All of the row before the write.
    OldRow,
    /// All of the row being written.
    NewRow,
    /// `{is_shift}`
    IsShift,
    /// `{old_rows}`
    OldRows,
    /// `{new_rows}`
    NewRows,
    /// `{changed_rows}`
    ChangedRows,
}

/// Unlike `current_user`, this stays the same inside a `SECURITY DEFINER` function.
pub(crate) const WRITER: &str =
    "coalesce(nullif(current_setting('role'), 'none')::name, session_user)";

/// What may stand before a bracket in an expression that reads no table.
const HARMLESS: [&str; 21] = [
    "and", "or", "not", "in", "any", "all", "from", "between", "when", "then", "else", "row",
    "cast", "coalesce", "nullif", "greatest", "least", "abs", "length", "lower", "now",
];

/// Where an expression is evaluated.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub old: &'a str,
    pub new: &'a str,
    /// What `{is_shift}` stands for.
    pub is_shift: &'a str,
    /// What `{old_rows}`, `{new_rows}` and `{changed_rows}` stand for.
    pub rows: [&'a str; 3],
}

impl<'a> Context<'a> {
    /// A row trigger.
    pub const ROW: Self = Self::of("OLD", "NEW");

    pub const fn of(old: &'a str, new: &'a str) -> Self {
        Self {
            old,
            new,
            is_shift: "false",
            rows: [""; 3],
        }
    }
}

impl Expression {
    /// In brackets, with these names for the two rows.
    pub(crate) fn of(&self, old: &str, new: &str) -> String {
        self.bracketed(Context::of(old, new))
    }

    pub(crate) fn bracketed(&self, context: Context) -> String {
        format!("({})", self.render(context))
    }

    pub(crate) fn render(&self, context: Context) -> String {
        let Context { old, new, rows, .. } = context;
        let pieces = self.0.iter().map(|piece| match piece {
            Piece::Code(code) => code.clone(),
            Piece::Text(text) => literal(text),
            Piece::Name(name) => Ident::new(name).to_string(),
            Piece::Old(column) => Ident::new(column).of(old),
            Piece::New(column) => Ident::new(column).of(new),
            Piece::Writer => WRITER.to_owned(),
            Piece::OldRow => old.to_owned(),
            Piece::NewRow => new.to_owned(),
            Piece::IsShift => context.is_shift.to_owned(),
            Piece::OldRows => rows[0].to_owned(),
            Piece::NewRows => rows[1].to_owned(),
            Piece::ChangedRows => rows[2].to_owned(),
        });
        pieces.collect()
    }

    pub(crate) fn columns(&self) -> impl Iterator<Item = &String> {
        self.0.iter().filter_map(|piece| match piece {
            Piece::Old(column) | Piece::New(column) => Some(column),
            _ => None,
        })
    }

    pub(crate) fn reads_old_row(&self) -> bool {
        (self.0.iter()).any(|piece| matches!(piece, Piece::Old(_) | Piece::OldRow))
    }

    pub(crate) fn reads_new_row(&self) -> bool {
        (self.0.iter()).any(|piece| matches!(piece, Piece::New(_) | Piece::NewRow))
    }

    pub(crate) fn reads_a_row(&self) -> bool {
        self.reads_old_row() || self.reads_new_row()
    }

    pub(crate) fn asks_for_shift(&self) -> bool {
        self.0.contains(&Piece::IsShift)
    }

    pub(crate) fn reads_a_whole_row(&self) -> bool {
        self.0.contains(&Piece::OldRow) || self.0.contains(&Piece::NewRow)
    }

    /// A `WHEN` clause cannot hold one.
    pub(crate) fn has_subquery(&self) -> bool {
        let outline = self.outline();
        let mut words = outline.split(|c| !is_word(c));
        words.any(|word| matches!(word, "select" | "values" | "table"))
    }

    /// It has a subquery, or calls a function that might have.
    pub(crate) fn may_read_tables(&self) -> bool {
        let outline = self.outline();
        let mut callers = outline.match_indices('(').filter_map(|(bracket, _)| {
            outline[..bracket]
                .trim_end()
                .rsplit(|c| !is_word(c) && c != '.')
                .next()
        });
        self.has_subquery() || callers.any(|word| !word.is_empty() && !HARMLESS.contains(&word))
    }

    /// The code in lower case, with a plain word for every other piece.
    fn outline(&self) -> String {
        let pieces = self.0.iter().map(|piece| match piece {
            Piece::Code(code) => code.to_lowercase(),
            _ => " x ".to_owned(),
        });
        pieces.collect()
    }
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}
