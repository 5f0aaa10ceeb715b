//! One part of `order_by`, which reads as in SQL.

use crate::errors::Errors;
use crate::name::Name;

pub struct Sort {
    pub field: Name,
    pub is_descending: bool,
    pub has_nulls_first: bool,
}

impl Sort {
    /// `written` is a field's name, with any keywords behind it.
    pub fn parse(written: &Name, errors: &mut Errors) -> Option<Self> {
        let (field, rest) =
            (written.text.split_once(char::is_whitespace)).unwrap_or((&written.text, ""));
        let rest = rest.to_lowercase();
        let words: Vec<_> = rest.split_whitespace().collect();
        let (is_descending, words) = match &words[..] {
            ["desc", rest @ ..] => (true, rest),
            ["asc", rest @ ..] | rest => (false, rest),
        };
        let has_nulls_first = match words {
            [] => is_descending,
            ["nulls", "first"] => true,
            ["nulls", "last"] => false,
            _ => {
                let help = "help: a field may be followed by `asc` or `desc`, and by `nulls first` or \
                            `nulls last`; a comma comes before the next";
                errors.add(written, format!("cannot sort by `{written}`\n{help}"));
                return None;
            }
        };
        Some(Self {
            field: written.renamed(field),
            is_descending,
            has_nulls_first,
        })
    }
}
