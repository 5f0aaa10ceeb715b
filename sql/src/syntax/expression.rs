//! A user's SQL in a declaration. It reads as it was written, with columns in place of fields.

use super::options::Result;
use crate::text::layout::{Token, is_word, tokens};
use crate::{Expression, Piece, ScriptError};

/// In braces. The first three are plain words in an attribute, where their place tells their meaning.
const PLACEHOLDERS: [(&str, Piece); 7] = [
    ("old", Piece::OldRow),
    ("new", Piece::NewRow),
    ("current_user", Piece::Writer),
    ("is_shift", Piece::IsShift),
    ("old_rows", Piece::OldRows),
    ("new_rows", Piece::NewRows),
    ("changed_rows", Piece::ChangedRows),
];

impl Expression {
    pub(super) fn declared(&self) -> String {
        let mut text = String::new();
        for (place, piece) in self.0.iter().enumerate() {
            let field = |row: &str, column: &str| {
                let next = self.0.get(place + 1);
                let runs_on = matches!(next, Some(Piece::Code(code)) if code.starts_with(is_word));
                let is_plain = column.starts_with(|c: char| !c.is_ascii_digit())
                    && (column.chars()).all(|c| matches!(c, 'a'..='z' | '0'..='9' | '_'));
                match is_plain && !runs_on {
                    true => format!("{row}.{column}"),
                    false => format!("{row}.{}", quote(column, "\"")),
                }
            };
            text += &match piece {
                Piece::Code(code) => code.clone(),
                Piece::Text(text) => quote(text, "'"),
                Piece::Name(name) => quote(name, "\""),
                Piece::Old(column) => field("old", column),
                Piece::New(column) => field("new", column),
                _ => (PLACEHOLDERS.iter().filter(|(_, it)| it == piece))
                    .map(|(name, _)| format!("{{{name}}}"))
                    .collect(),
            };
        }
        text
    }

    pub(super) fn from_declared(text: &str) -> Result<Self> {
        let tokens: Vec<_> = tokens(text).collect();
        let (mut pieces, mut rest) = (Vec::new(), &tokens[..]);
        // One dot qualifies the next name. Two are a range, as in `1..new.count`.
        let mut dots = 0;
        while let [token, ..] = rest {
            let (piece, length) = match *rest {
                [
                    Token::Word(row @ ("old" | "new")),
                    Token::Mark("."),
                    name,
                    ..,
                ] if dots != 1 && matches!(name, Token::Word(_) | Token::Name(_)) => {
                    let column = match name {
                        Token::Name(name) => unquote(name, "\"")?,
                        _ => name.text().to_owned(),
                    };
                    let field = if row == "old" { Piece::Old } else { Piece::New };
                    (field(column), 3)
                }
                [Token::Mark("{"), Token::Word(name), Token::Mark("}"), ..] => {
                    let known = PLACEHOLDERS.into_iter().find(|(it, _)| *it == name);
                    let unknown = || ScriptError::Unknown(format!("the placeholder `{{{name}}}`"));
                    (known.ok_or_else(unknown)?.1, 3)
                }
                [Token::Name(name), ..] => (Piece::Name(unquote(name, "\"")?), 1),
                [Token::Constant(text) | Token::Continuation(text), ..]
                    if text.starts_with('\'') =>
                {
                    (Piece::Text(unquote(text, "'")?), 1)
                }
                _ => (Piece::Code(token.text().to_owned()), 1),
            };
            dots = match (&piece, token) {
                (Piece::Code(_), Token::Gap(_)) => dots,
                (Piece::Code(_), Token::Mark(".")) => dots + 1,
                _ => 0,
            };
            match (piece, pieces.last_mut()) {
                (Piece::Code(code), _) if code.contains(could_escape) => {
                    let problem = "its SQL has a `$` or a control character outside of quotes";
                    return Err(ScriptError::Malformed(problem.to_owned()));
                }
                (Piece::Code(code), Some(Piece::Code(earlier))) => *earlier += &code,
                (piece, _) => pieces.push(piece),
            }
            rest = &rest[length..];
        }
        Ok(Self(pieces))
    }
}

/// It could end a function's body.
fn could_escape(c: char) -> bool {
    c == '$' || c.is_control() && c != '\n'
}

fn quote(text: &str, quote: &str) -> String {
    format!("{quote}{}{quote}", text.replace(quote, &quote.repeat(2)))
}

fn unquote(text: &str, quote: &str) -> Result<String> {
    let inner = (text.strip_prefix(quote)).and_then(|rest| rest.strip_suffix(quote));
    let unclosed = || ScriptError::Malformed(format!("its SQL lacks a closing `{quote}`"));
    Ok(inner.ok_or_else(unclosed)?.replace(&quote.repeat(2), quote))
}
