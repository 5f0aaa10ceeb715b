//! Which columns of the written rows a user's trigger may read in its function.

use super::{Level, Spec};
use crate::text::layout::is_word;
use crate::vocabulary::problem::virtual_column;
use crate::{Expression, Piece};

impl Spec {
    pub(super) fn problem(&self) -> Option<String> {
        // PostgreSQL computes a virtual column for a `WHEN` clause, but not inside a whole row.
        let is_in_function = |when: &&Expression| {
            self.level == Level::Statement || when.has_subquery() || when.reads_a_whole_row()
        };
        let when = self.when.iter().filter(is_in_function);
        let (mut names, mut reads_all) = (Vec::new(), false);
        for text in when.chain(&self.declare).chain([&self.body]) {
            names.extend(text.columns().cloned());
            reads_all |= looks_into_a_whole_row(text);
            // A query of the statement's rows may name a column in SQL's own way.
            if selects_rows(text) {
                names.extend(text.0.iter().flat_map(words));
                reads_all |= text.0.iter().any(selects_star);
            }
        }
        virtual_column(&names, reads_all)
    }
}

/// `RETURN new` only passes it on.
fn looks_into_a_whole_row(text: &Expression) -> bool {
    let mut is_returned = false;
    text.0.iter().any(|piece| {
        let is_read = matches!(piece, Piece::OldRow | Piece::NewRow) && !is_returned;
        is_returned = matches!(piece, Piece::Code(code) if ends_with(code, &["return"]));
        is_read
    })
}

fn selects_rows(text: &Expression) -> bool {
    let placeholders = [Piece::OldRows, Piece::NewRows, Piece::ChangedRows];
    placeholders.iter().any(|piece| text.0.contains(piece))
}

/// Neither a product nor `count(*)`.
fn selects_star(piece: &Piece) -> bool {
    let Piece::Code(code) = piece else {
        return false;
    };
    let mut before_stars = code.match_indices('*').map(|(star, _)| &code[..star]);
    before_stars.any(|before| ends_with(before, &["select", "distinct", ",", "."]))
}

fn ends_with(code: &str, endings: &[&str]) -> bool {
    let code = code.trim_end().to_ascii_lowercase();
    endings.iter().any(|ending| code.ends_with(ending))
}

fn words(piece: &Piece) -> Vec<String> {
    match piece {
        Piece::Name(name) => vec![name.clone()],
        Piece::Code(code) => (code.split(|c| !is_word(c)))
            .filter(|word| !word.is_empty())
            .map(str::to_ascii_lowercase)
            .collect(),
        _ => Vec::new(),
    }
}
